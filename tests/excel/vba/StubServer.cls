Attribute VB_Name = "StubServer"
Attribute VB_Base = "0{FCFB3D2A-A0FA-1068-A738-08002B3371B5}"
' Answers as pyxl.excel.udf_server would, for the two functions that test_vba.py declares.
Option Explicit

Private asked As Long

Public Function CallUDF(moduleName, functionName, arguments, book)
    Dim rows(0 To 1, 0 To 1) As Variant
    If functionName = "called_from" Then
        CallUDF = True
    ElseIf functionName = "cells_read" Then
        CallUDF = "name//rate" & vbLf & "cells/Inputs/A1:B3" & vbLf & "table/Chart data/Table1" & _
                  vbLf & "sheet/No such sheet/"
    ElseIf functionName = "CRM_ASKED" Then
        asked = asked + 1
        CallUDF = asked
    ElseIf IsArray(arguments(0)) Then
        rows(0, 0) = "Last"
        rows(0, 1) = arguments(0)(UBound(arguments(0), 1), 1)
        rows(1, 0) = IsEmpty(arguments(1))
        rows(1, 1) = ChrW(8291) & "2042"
        CallUDF = rows
    Else
        CallUDF = ChrW(8291) & "2036Too few values."
    End If
End Function
