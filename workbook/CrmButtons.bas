Attribute VB_Name = "CrmButtons"
' What the buttons on the first sheet run. The work is done by pyxl.excel.buttons.
Option Explicit

Public Sub RecalculateCone()
    If CrmPythonIsReady() Then CrmPress "recalculate"
End Sub

Public Sub ImportPrices()
    If Not CrmPythonIsReady() Then Exit Sub
    If CrmChooseFiles() Then CrmPress "import_prices"
End Sub

Public Sub SearchFleet()
    If Not CrmPythonIsReady() Then Exit Sub
    If MsgBox("The search replaces the fleets stored in this workbook and can take " & _
              "several minutes. The status bar shows how far it is.", _
              vbOKCancel + vbQuestion, "Search fleet") = vbOK Then CrmPress "search_fleet"
End Sub

Public Sub WriteReport()
    If CrmPythonIsReady() Then CrmPress "write_report"
End Sub
