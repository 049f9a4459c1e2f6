from tsr_common.parameters import Parameters


class FlowParameters(Parameters):
    pass
