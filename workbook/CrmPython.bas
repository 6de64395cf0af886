Attribute VB_Name = "CrmPython"
' Starts Python for a button, and answers the questions that Python puts to Excel meanwhile.
Option Explicit
Option Private Module

Private Const TITLE As String = "crm-cone"
Private Const SETUP_REMEDY As String = _
    " Close this workbook, run  crm-cone setup  on it in a terminal, and open it again."
' When Python exits on Windows, xlwings ends every Excel that has no workbook window. This comes
' before our own import, which may fail.
Private Const NO_EXIT_HOOK As String = _
    "import atexit, xlwings._xlwindows as w; atexit.unregister(w.cleanup); "

Private chosenFiles As String

Public Function CrmIsMac() As Boolean
    #If Mac Then
        CrmIsMac = True
    #Else
        CrmIsMac = False
    #End If
End Function

' Why Python cannot be started, or "". xlwings itself says little or nothing about it.
Public Function CrmPythonProblem() As String
    Dim interpreter As String
    interpreter = GetConfig("INTERPRETER_" & IIf(CrmIsMac(), "MAC", "WIN"))
    If interpreter = "" Then
        CrmPythonProblem = "This workbook does not know yet where Python is." & SETUP_REMEDY
        Exit Function
    End If
    ' Excel for Mac is sandboxed and cannot see whether the file is there.
    If CrmIsMac() Then Exit Function
    If Not FileExists(interpreter) Then
        CrmPythonProblem = "There is no Python at " & interpreter & "." & SETUP_REMEDY
    End If
End Function

Public Function CrmPythonIsReady() As Boolean
    Dim problem As String
    problem = CrmPythonProblem()
    ' xlwings cuts the workbook's name at an equals sign, and then cannot find it.
    If InStr(ThisWorkbook.Name, "=") > 0 Then
        problem = "Save this workbook under a name without an equals sign, and try again."
    End If
    If problem <> "" Then MsgBox problem, vbExclamation, TITLE
    CrmPythonIsReady = (problem = "")
End Function

' The action is one of our own fixed words: nothing that a user typed enters the command line.
Public Sub CrmPress(ByVal action As String)
    Dim pythonCode As String
    pythonCode = "import pyxl.excel.buttons as buttons; buttons." & action & "()"
    If CrmIsMac() Then
        ' Returns at once. Python runs in the background and restores Excel's state itself.
        RunPython pythonCode
    Else
        RunAndRestore NO_EXIT_HOOK & pythonCode
    End If
End Sub

' Python restores Excel's state too, but cannot if it is killed.
Private Sub RunAndRestore(pythonCode As String)
    Dim calculationBefore As Long, updatingBefore As Boolean, eventsBefore As Boolean
    Dim statusBefore As Variant, failure As String
    calculationBefore = Application.Calculation
    updatingBefore = Application.ScreenUpdating
    eventsBefore = Application.EnableEvents
    statusBefore = Application.StatusBar

    On Error Resume Next
    Application.StatusBar = TITLE & ": starting Python"
    RunPython pythonCode
    If Err.Number <> 0 Then failure = "Python could not be run: " & Err.Description
    If Application.Calculation <> calculationBefore Then Application.Calculation = calculationBefore
    Application.ScreenUpdating = updatingBefore
    Application.EnableEvents = eventsBefore
    Application.StatusBar = statusBefore
    On Error GoTo 0

    If failure <> "" Then
        MsgBox failure & vbLf & "Run  crm-cone doctor  in a terminal.", vbCritical, TITLE
    End If
End Sub

Public Function CrmChooseFiles() As Boolean
    Dim answer As Variant
    If CrmIsMac() Then
        ' Excel for Mac takes neither a filter nor several files here.
        answer = Application.GetOpenFilename()
    Else
        answer = Application.GetOpenFilename( _
            "Downloads and model output,*.csv;*.txt;*.tsv;*.xlsx;*.xls;*.ods;" & _
            "*.xml;*.json;*.zip;*.gz;*.parquet;*.1,All files,*.*", _
            1, "Choose one or more files", , True)
    End If
    chosenFiles = ""
    If IsArray(answer) Then
        chosenFiles = Join(answer, vbLf)
    ElseIf VarType(answer) = vbString Then
        chosenFiles = answer
    End If
    CrmChooseFiles = (chosenFiles <> "")
End Function

' Python calls the three functions below.

Public Function CrmChosenFiles() As String
    CrmChosenFiles = chosenFiles
End Function

' "" if the question was cancelled.
Public Function CrmAsk(ByVal question As String, ByVal suggestion As String) As String
    CrmAsk = InputBox(question, TITLE, suggestion)
End Function

' "" for a workbook on SharePoint or OneDrive that has no copy on this computer.
Public Function CrmLocalPath() As String
    CrmLocalPath = GetFullName(ThisWorkbook)
End Function
