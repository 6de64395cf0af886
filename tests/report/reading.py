"""Reads a written report back."""

import docx
from docx.table import Table


class Report:
    """`body` and `annex` are their text, with a line for each paragraph and each row of a table."""

    def __init__(self, path):
        self.path, self.document = path, docx.Document(path)
        lines, self.tables, self.headings = [], {}, []
        for item in self.document.iter_inner_content():
            if isinstance(item, Table):
                rows = [
                    ["".join(c.xpath(".//w:t/text()")) for c in r.tc_lst] for r in item._tbl.tr_lst
                ]
                self.tables[lines[-1].partition(". ")[2]] = rows
                lines += map(" | ".join, rows)
            else:
                lines.append(item.text)
                self.headings += [item.text] * (item._p.style == "Heading1")
        self.body, _, self.annex = "\n".join(lines).partition("\nAnnex: ")

    def row(self, caption, first_cell):
        return next(row for row in self.tables[caption] if row[0] == first_cell)
