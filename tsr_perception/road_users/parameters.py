from tsr_common.parameters import Parameters


class RoadUserParameters(Parameters):
    pass
