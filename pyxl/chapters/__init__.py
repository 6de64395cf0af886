"""One folder for each part of the workbook. They wire the models and present their results."""
