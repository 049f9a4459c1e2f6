from tsr_common.parameters import Parameters


class StereoParameters(Parameters):
    pass
