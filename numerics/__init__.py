"""The model language, compiler, solver, analysis, data and each study's model."""
