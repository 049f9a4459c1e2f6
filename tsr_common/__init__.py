"""The shared vocabulary: records, parameters, sign catalogue and geometry."""
