Attribute VB_Name = "CrmFunctions"
' The way from the generated wrappers in xlwings_udfs to pyxl.excel.udf_server and back.
'
' A function that reads the workbook is volatile, since Excel cannot see what it depends on. So
' that edits stay quick, its answer is kept, and Python is asked again only when an argument or one
' of the cells that it read has changed. No other cell is ever read, here or in Python: Excel would
' take that for a circular reference if the cell were the function's own.
Option Explicit
Option Private Module

Private Const SERVER_MODULE As String = "pyxl.excel.udf_server"
' Python sends an error as this character, the error's four digits and the reason.
Private Const ERROR_MARK As Long = 8291
Private Const MOST_ANSWERS As Long = 20000
Private Const MINUTES_BETWEEN_STARTS As Long = 5
Private Const LONGEST_UNTRIMMED_ROWS As Long = 10000

Private server As Variant
Private answers As New Collection
Private snapshots As New Collection
Private reasons As New Collection
Private lastVersion As Long
Private nextStart As Date
Private startFailure As String

' An argument as plain values.
Public Function CrmValue(Optional argument As Variant) As Variant
    If IsMissing(argument) Then
        CrmValue = Empty
    ElseIf IsObject(argument) Then
        CrmValue = ValuesIn(argument)
    Else
        CrmValue = argument
    End If
End Function

Public Function CrmCall(ByVal functionName As String, ByVal readsWorkbook As Boolean, _
                        ByVal arguments As Variant) As Variant
    Dim reply As Variant
    On Error GoTo failed
    If readsWorkbook Then
        reply = KeptOrAsked(functionName, arguments)
    Else
        reply = AskPython(functionName, arguments)
    End If
    CrmCall = Decoded(reply)
    Exit Function
failed:
    CrmCall = Failure(xlErrNA, functionName & ": " & Err.Description)
End Function

Public Function CrmReason(ByVal cell As Range) As String
    Dim known As Variant
    If Not IsError(cell.Value2) Then Exit Function
    CrmReason = "No CRM function has given this error since the workbook was opened. " & _
                "Enter the formula again, or look at the cells that it uses."
    known = Kept(reasons, PlaceOf(cell))
    If IsEmpty(known) Then Exit Function
    If CStr(known(0)) = CStr(cell.Value2) Then CrmReason = known(1)
End Function

' Value2, because Value rounds cells that are formatted as currency.
Private Function ValuesIn(ByVal area As Range) As Variant
    If area.Areas.Count > 1 Then
        ValuesIn = CVErr(xlErrValue)
    ElseIf area.Rows.Count > LONGEST_UNTRIMMED_ROWS Then
        ValuesIn = area.Resize(UsedRows(area), area.Columns.Count).Value2
    Else
        ValuesIn = area.Value2
    End If
End Function

' A whole column is cut where the sheet's contents end.
Private Function UsedRows(ByVal area As Range) As Long
    With area.Worksheet.UsedRange
        UsedRows = .Row + .Rows.Count - area.Row
    End With
    If UsedRows < 2 Then UsedRows = 2
    If UsedRows > area.Rows.Count Then UsedRows = area.Rows.Count
End Function

Private Function AskPython(ByVal functionName As String, arguments As Variant) As Variant
    If CrmIsMac() Then Err.Raise 1000, , "this needs Excel for Windows. The buttons do work here."
    If IsObject(server) Then
        ' Connecting rereads every setting, so the connection is kept until it fails.
        On Error Resume Next
        AskPython = server.CallUDF(SERVER_MODULE, (functionName), (arguments), ThisWorkbook)
        If Err.Number = 0 Then Exit Function
        On Error GoTo 0
    End If
    Connect
    AskPython = server.CallUDF(SERVER_MODULE, (functionName), (arguments), ThisWorkbook)
End Function

' A start that fails can take a minute, so it is not tried again for every cell.
Private Sub Connect()
    Dim problem As String
    problem = CrmPythonProblem()
    If problem <> "" Then Err.Raise 1000, , problem
    If Now < nextStart Then Err.Raise 1000, , startFailure
    On Error Resume Next
    Set server = XLPy()
    If Err.Number = 0 Then Exit Sub
    startFailure = "Python did not start; run  crm-cone doctor  in a terminal. " & Err.Description
    On Error GoTo 0
    nextStart = DateAdd("n", MINUTES_BETWEEN_STARTS, Now)
    Err.Raise 1000, , startFailure
End Sub

' An answer is kept as: the call, what was read, the state of each such thing, the reply.
Private Function KeptOrAsked(ByVal functionName As String, arguments As Variant) As Variant
    Dim key As String, known As Variant, reply As Variant, watched As String
    Dim sheetName As String, address As String
    On Error Resume Next ' There is no calling cell when a macro calls the function.
    sheetName = Application.Caller.Worksheet.Name
    address = Application.Caller.Address
    On Error GoTo 0
    key = functionName & KeyOf(arguments) & sheetName & address
    known = Kept(answers, key)
    If Not IsEmpty(known) Then
        ' A Collection ignores the letter case of its keys.
        If known(0) = key Then
            If IsUnchanged(known(1), known(2)) Then
                KeptOrAsked = known(3)
                Exit Function
            End If
        End If
    End If
    reply = AskPython("called_from", Array(sheetName, address))
    reply = AskPython(functionName, arguments)
    watched = AskPython("cells_read", Array(functionName))
    If answers.Count >= MOST_ANSWERS Then Set answers = New Collection
    Keep answers, key, Array(key, watched, StatesOf(watched), reply)
    KeptOrAsked = reply
End Function

Private Function KeyOf(item As Variant) As String
    Dim part As Variant, key As String
    If IsArray(item) Then
        For Each part In item
            key = key & KeyOf(part)
        Next part
        KeyOf = "(" & UBound(item) & key & ")"
    Else
        KeyOf = " " & VarType(item) & ":" & Len(CStr(item)) & ":" & CStr(item)
    End If
End Function

Private Function StatesOf(ByVal watched As String) As String
    Dim item As Variant, states As String
    If watched = "" Then Exit Function
    For Each item In Split(watched, vbLf)
        states = states & StateOf(item) & vbLf
    Next item
    StatesOf = states
End Function

' Stops at the first change: once a name or table has moved, other cells stand where it was.
Private Function IsUnchanged(ByVal watched As String, ByVal statesBefore As String) As Boolean
    Dim items() As String, states() As String, i As Long
    If watched <> "" Then
        items = Split(watched, vbLf)
        states = Split(statesBefore, vbLf)
        For i = 0 To UBound(items)
            If StateOf(items(i)) <> states(i) Then Exit Function
        Next i
    End If
    IsUnchanged = True
End Function

' The item reads kind/sheet/what. Its state is "" while there is no such thing.
Private Function StateOf(ByVal item As String) As String
    Dim parts() As String
    parts = Split(item, "/")
    On Error GoTo gone
    If parts(0) = "name" Then
        StateOf = ThisWorkbook.Names(parts(2)).RefersTo
    ElseIf parts(0) = "table" Then
        StateOf = ThisWorkbook.Worksheets(parts(1)).ListObjects(parts(2)).Range.Address
    ElseIf parts(0) = "cells" Then
        StateOf = VersionOf(item, ThisWorkbook.Worksheets(parts(1)).Range(parts(2)))
    Else
        StateOf = VersionOf(item, ThisWorkbook.Worksheets(parts(1)).UsedRange)
    End If
gone:
End Function

' A number that changes whenever the values in the area do.
Private Function VersionOf(ByVal item As String, ByVal area As Range) As String
    Dim values As Variant, known As Variant
    values = area.Value2
    known = Kept(snapshots, item)
    If Not IsEmpty(known) Then
        If known(0) = area.Address Then
            If SameValues(known(1), values) Then
                VersionOf = CStr(known(2))
                Exit Function
            End If
        End If
    End If
    lastVersion = lastVersion + 1
    Keep snapshots, item, Array(area.Address, values, lastVersion)
    VersionOf = CStr(lastVersion)
End Function

Private Function SameValues(before As Variant, after As Variant) As Boolean
    Dim r As Long, c As Long
    If Not IsArray(after) Then
        SameValues = (KeyOf(before) = KeyOf(after))
        Exit Function
    End If
    For c = LBound(after, 2) To UBound(after, 2)
        For r = LBound(after, 1) To UBound(after, 1)
            ' The type comes first, as an empty cell equals 0.
            If VarType(before(r, c)) <> VarType(after(r, c)) Then Exit Function
            If Not IsError(after(r, c)) Then
                If before(r, c) <> after(r, c) Then Exit Function
            End If
        Next r
    Next c
    SameValues = True
End Function

' xlwings sends one value, one row or a table.
Private Function Decoded(ByVal reply As Variant) As Variant
    Dim r As Long, c As Long
    If Not IsArray(reply) Then
        reply = DecodedCell(reply)
    ElseIf IsTable(reply) Then
        For r = LBound(reply, 1) To UBound(reply, 1)
            For c = LBound(reply, 2) To UBound(reply, 2)
                reply(r, c) = DecodedCell(reply(r, c))
            Next c
        Next r
    Else
        For c = LBound(reply) To UBound(reply)
            reply(c) = DecodedCell(reply(c))
        Next c
    End If
    Decoded = reply
End Function

Private Function IsTable(values As Variant) As Boolean
    On Error Resume Next
    IsTable = (UBound(values, 2) >= 0)
    On Error GoTo 0
End Function

Private Function DecodedCell(item As Variant) As Variant
    DecodedCell = item
    If VarType(item) <> vbString Then Exit Function
    If Left$(item, 1) = ChrW(ERROR_MARK) Then
        DecodedCell = Failure(CLng(Mid$(item, 2, 4)), Mid$(item, 6))
    End If
End Function

' A real error value, which SUM does not pass over. CRM_ERROR shows the reason.
Private Function Failure(ByVal errorNumber As Long, ByVal reason As String) As Variant
    On Error Resume Next ' There is no calling cell when a macro calls the function.
    If reason <> "" Then
        Keep reasons, PlaceOf(Application.Caller), Array(CVErr(errorNumber), reason)
    End If
    On Error GoTo 0
    Failure = CVErr(errorNumber)
End Function

Private Function PlaceOf(ByVal cell As Range) As String
    PlaceOf = cell.Worksheet.Name & "!" & cell.Row & "," & cell.Column
End Function

' Empty if there is nothing under the key.
Private Function Kept(ByVal store As Collection, ByVal key As String) As Variant
    On Error Resume Next
    Kept = store.Item(key)
    On Error GoTo 0
End Function

Private Sub Keep(ByVal store As Collection, ByVal key As String, item As Variant)
    On Error Resume Next
    store.Remove key
    On Error GoTo 0
    store.Add item, key
End Sub
