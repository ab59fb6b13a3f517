package terminal

import (
	"os"

	"golang.org/x/sys/windows"
)

// understandsEscapes is false for an old console, which would print the codes.
func understandsEscapes(file *os.File) bool {
	var mode uint32
	err := windows.GetConsoleMode(windows.Handle(file.Fd()), &mode)
	return err == nil && mode&windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING != 0
}
