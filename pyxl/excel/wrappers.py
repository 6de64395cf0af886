"""Writes the VBA module that makes each declared function callable from a cell."""

import re
from collections.abc import Iterator, Sequence

from pyxl.engine.udfs import Udf

MODULE = "xlwings_udfs"
CATEGORY = "crm-cone"
# The one function that is VBA alone, so that it also explains why Python does not start.
ERROR_FUNCTION = "CRM_ERROR"
ERROR_HELP = "Why a cell with a CRM function shows an error, or empty text if it does not."
ERROR_ARGUMENT_HELP = "The cell that shows the error."

_HEAD = f"""Attribute VB_Name = "{MODULE}"
' Generated from the declarations in pyxl.excel.udfs at each build.
Option Explicit

Function {ERROR_FUNCTION}(cell As Range) As String
    {ERROR_FUNCTION} = CrmReason(cell.Cells(1, 1))
End Function

' Help for the Function Wizard. Excel does not keep all of it in the file.
Private Sub Auto_Open()
    Dim wasSaved As Boolean
    wasSaved = ThisWorkbook.Saved
    CrmDescribeFunctions
    ThisWorkbook.Saved = wasSaved
End Sub

Private Sub CrmDescribe(ByVal functionName As String, ByVal summary As String, details As Variant)
    #If Not Mac Then
        Dim macroName As String
        macroName = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName
        On Error Resume Next ' Excel refuses while the workbook is hidden.
        If IsArray(details) Then
            Application.MacroOptions Macro:=macroName, Description:=summary, _
                Category:="{CATEGORY}", ArgumentDescriptions:=details
        Else
            Application.MacroOptions Macro:=macroName, Description:=summary, Category:="{CATEGORY}"
        End If
    #End If
End Sub
"""


def wrapper_module(udfs: Sequence[Udf]) -> str:
    helps = [(udf.name, udf.help, [each.help for each in udf.arguments]) for udf in udfs]
    lines = [_HEAD, "Private Sub CrmDescribeFunctions()", "    Dim details() As String"]
    for name, summary, details in [(ERROR_FUNCTION, ERROR_HELP, [ERROR_ARGUMENT_HELP]), *helps]:
        lines += _description(name, summary, details)
    lines.append("End Sub")
    for udf in udfs:
        lines += _wrapper(udf)
    return "\n".join(lines) + "\n"


def _description(name: str, summary: str, details: Sequence[str]) -> Iterator[str]:
    # A statement for each argument, since VBA limits both a line and its continuations.
    if details:
        yield f"    ReDim details(1 To {len(details)})"
    for position, text in enumerate(details, start=1):
        yield f"    details({position}) = {_literal(text)}"
    yield f'    CrmDescribe "{name}", {_literal(summary)}, {"details" if details else "Empty"}'


def _wrapper(udf: Udf) -> Iterator[str]:
    parameters = ("Optional " * argument.optional + argument.name for argument in udf.arguments)
    values = ", ".join(f"CrmValue({argument.name})" for argument in udf.arguments)
    yield ""
    yield f"Function {udf.name}({', '.join(parameters)})"
    if udf.reads_workbook:
        yield "    Application.Volatile"
    yield f'    {udf.name} = CrmCall("{udf.name}", {udf.reads_workbook}, Array({values}))'
    yield "End Function"


def _literal(text: str) -> str:
    """In ASCII alone, as VBA source is stored in the code page of the computer."""
    escaped = text.replace('"', '""')
    spelled = re.sub("[^ -~]", lambda found: f'" & ChrW({ord(found[0])}) & "', escaped)
    return f'"{spelled}"'
