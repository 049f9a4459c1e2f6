"""`tsr run`: a recording through the pipeline into a results folder."""
