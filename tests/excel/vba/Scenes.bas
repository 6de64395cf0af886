Attribute VB_Name = "Scenes"
' What the tests do inside the workbook. Each returns text, which every host can hand back.
Option Explicit

Function Press() As String
    RecalculateCone
    Press = (Application.Calculation = xlCalculationAutomatic) & " " & Application.EnableEvents & _
            " " & Application.ScreenUpdating
End Function

' How often Python has been asked, after each step.
Function Edits() As String
    Dim inputs As Worksheet, seen As String
    Set inputs = ThisWorkbook.Worksheets("Inputs")
    seen = CRM_ASKED() & CRM_ASKED()
    inputs.Range("C1").Value = "an edit beside the inputs"
    seen = seen & CRM_ASKED()
    inputs.Range("A2").Value = 2.5
    seen = seen & CRM_ASKED() & CRM_ASKED()
    inputs.Range("B2").Value = 0
    seen = seen & CRM_ASKED()
    With ThisWorkbook.Worksheets("Chart data")
        .ListObjects("Table1").Resize .Range("A2:B6")
    End With
    seen = seen & CRM_ASKED()
    Edits = seen & CRM_ASKED("a") & CRM_ASKED("A") & CRM_ASKED()
End Function

Function Table() As String
    Dim rows As Variant
    rows = CRM_LAST(ThisWorkbook.Worksheets("Inputs").Range("A:A"))
    Table = rows(0, 0) & " " & rows(0, 1) & " " & rows(1, 0) & " " & IsError(rows(1, 1))
End Function

Function Failures() As String
    Failures = IsError(CRM_LAST(1)) & " " & IsError(CRM_ASKED())
End Function

Function Reason() As String
    Stub("E1").Value = CRM_LAST(1)
    Reason = Stub("E1").Text & ": " & CRM_ERROR(Stub("E1"))
End Function

Function Fitted() As String
    Fitted = CrmFittedFormula("=SERIES('Chart data'!$B$1,'Chart data'!$A$3," & _
                              "'Chart data'!$B$3:$B$9,1)", "Chart data")
End Function

Function Titles() As String
    Dim series As String
    series = "=SERIES('Chart data'!$E$2,'Chart data'!$D$4,'Chart data'!$E$4,1)"
    ThisWorkbook.Worksheets("Chart data").Range("D1").Value = "Cost in 2024"
    Titles = CrmTitleLink(series, "Cost in 2024", "Chart data") & "|" & _
             CrmTitleLink(series, "My own title", "Chart data")
End Function
