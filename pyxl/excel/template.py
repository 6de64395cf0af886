"""`python -m pyxl.excel.template` writes templates/assumptions.xlsx from the default CSV files."""

import sys

from pyxl.engine.assumptions import Assumptions
from pyxl.errors import CrmError
from pyxl.excel.draw.workbook import draw_template
from pyxl.resources import TEMPLATE

if __name__ == "__main__":
    try:
        Assumptions.defaults().validate()
    except CrmError as error:
        sys.exit(str(error))
    TEMPLATE.write_bytes(draw_template(Assumptions.defaults()))
