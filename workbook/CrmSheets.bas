Attribute VB_Name = "CrmSheets"
' Chores that Python asks for around its writing. In VBA each takes one call, on Windows and Mac.
' A list of sheets is parted by "/", which no sheet's name can hold.
Option Explicit
Option Private Module

' A line "name=meaning" for each defined name.
Public Function CrmNames() As String
    Dim definedName As Name, lines As String
    On Error Resume Next ' Excel keeps some names of its own that it will not show.
    For Each definedName In ThisWorkbook.Names
        lines = lines & definedName.Name & definedName.RefersTo & vbLf
    Next definedName
    On Error GoTo 0
    CrmNames = lines
End Function

Public Function CrmProtectedSheets(ByVal sheetNames As String) As String
    Dim sheetName As Variant, found As String
    For Each sheetName In Split(sheetNames, "/")
        If ThisWorkbook.Worksheets(sheetName).ProtectContents Then found = found & ", " & sheetName
    Next sheetName
    CrmProtectedSheets = Mid$(found, 3)
End Function

Public Sub CrmShowAllRows(ByVal sheetNames As String)
    Dim sheetName As Variant, sheet As Worksheet, table As ListObject
    For Each sheetName In Split(sheetNames, "/")
        Set sheet = ThisWorkbook.Worksheets(sheetName)
        For Each table In sheet.ListObjects
            If table.ShowAutoFilter Then
                If table.AutoFilter.FilterMode Then table.AutoFilter.ShowAllData
            End If
        Next table
        If sheet.FilterMode Then sheet.ShowAllData
    Next sheetName
End Sub

' Makes each series that draws a table of this sheet run to the table's last row. Excel mostly
' does so itself, but not for a table that had one row. Also links titles to their cells again.
Public Sub CrmFitCharts(ByVal dataSheetName As String)
    Dim sheet As Worksheet, frame As ChartObject, number As Long
    For Each sheet In ThisWorkbook.Worksheets
        For Each frame In sheet.ChartObjects
            On Error Resume Next ' Some kinds of chart that an analyst may add have no formula.
            For number = 1 To frame.Chart.SeriesCollection.Count
                FitSeries frame.Chart.SeriesCollection(number), dataSheetName
            Next number
            LinkTitle frame.Chart, dataSheetName
            On Error GoTo 0
        Next frame
    Next sheet
End Sub

Private Sub FitSeries(ByVal drawn As Object, ByVal dataSheetName As String)
    Dim fitted As String
    fitted = CrmFittedFormula(drawn.Formula, dataSheetName)
    If fitted <> drawn.Formula Then drawn.Formula = fitted
End Sub

' LibreOffice saves a title as fixed text. One that the analyst has reworded stays so.
Private Sub LinkTitle(ByVal drawn As Object, ByVal dataSheetName As String)
    Dim link As String
    If Not drawn.HasTitle Then Exit Sub
    link = CrmTitleLink(drawn.SeriesCollection(1).Formula, drawn.ChartTitle.Text, dataSheetName)
    If link <> "" Then drawn.ChartTitle.Formula = link
End Sub

' The title's cell stands above and to the left of the first series' name.
Public Function CrmTitleLink(ByVal seriesFormula As String, ByVal shown As String, _
                             ByVal dataSheetName As String) As String
    Dim prefix As String, nameReference As String, cell As Range
    prefix = "'" & dataSheetName & "'!"
    nameReference = Mid$(Split(seriesFormula, ",")(0), Len("=SERIES(") + 1)
    If Left$(nameReference, Len(prefix)) <> prefix Then Exit Function
    Set cell = ThisWorkbook.Worksheets(dataSheetName).Range(Mid$(nameReference, Len(prefix) + 1))
    If cell.Row < 2 Or cell.Column < 2 Then Exit Function
    Set cell = cell.Offset(-1, -1)
    If CStr(cell.Value) = shown Then CrmTitleLink = "=" & prefix & cell.Address
End Function

' The formula has the form =SERIES(name,x values,y values,order).
Public Function CrmFittedFormula(ByVal seriesFormula As String, _
                                 ByVal dataSheetName As String) As String
    Dim parts() As String, prefix As String, i As Long
    prefix = "'" & dataSheetName & "'!"
    parts = Split(seriesFormula, ",")
    For i = 1 To UBound(parts) - 1
        If Left$(parts(i), Len(prefix)) = prefix Then
            parts(i) = prefix & WholeColumn(dataSheetName, Mid$(parts(i), Len(prefix) + 1))
        End If
    Next i
    CrmFittedFormula = Join(parts, ",")
End Function

Private Function WholeColumn(ByVal sheetName As String, ByVal reference As String) As String
    Dim top As Range, table As ListObject
    WholeColumn = reference
    Set top = ThisWorkbook.Worksheets(sheetName).Range(reference).Cells(1, 1)
    Set table = top.ListObject
    If table Is Nothing Then Exit Function
    If top.Row = table.Range.Row + 1 Then
        WholeColumn = top.Resize(table.Range.Rows.Count - 1, 1).Address
    End If
End Function
