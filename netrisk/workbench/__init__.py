"""`netrisk serve`: a study, from its files to its answer, in the browser. All that it does is saved in the study."""
