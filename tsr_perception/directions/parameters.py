from tsr_common.parameters import Parameters


class DirectionReaderParameters(Parameters):
    pass
