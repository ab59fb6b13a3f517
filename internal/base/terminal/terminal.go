// Package terminal keeps the names of files, folders and keys from acting on the
// user's terminal, and says what that terminal can show.
//
// The program writes all its output through Guard, so no message needs to clean
// what it quotes. Only colour and the progress bar go round it, by Raw.
package terminal

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// Guard returns a writer that passes text on to w, but spells out each character
// that a terminal would act on, as in \u001b. Line feeds and tabs pass. JSON keeps
// its meaning, since that is how JSON spells such a character too.
func Guard(w io.Writer) io.Writer { return guard{Raw(w)} }

type guard struct{ raw io.Writer }

func (g guard) Write(text []byte) (int, error) {
	if !bytes.ContainsFunc(text, acts) {
		return g.raw.Write(text)
	}
	var safe []byte
	for rest := text; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		if acts(r) {
			safe = fmt.Appendf(safe, `\u%04x`, r)
		} else {
			safe = append(safe, rest[:size]...)
		}
		rest = rest[size:]
	}
	if _, err := g.raw.Write(safe); err != nil {
		return 0, err
	}
	return len(text), nil
}

// acts reports whether a character is a command: a control code, or a mark that
// reverses the direction of the text after it.
func acts(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' && r != '\n' && r != '\t' || r == '\x7f'
	}
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
}

// Raw returns the writer behind a Guard, or else w itself. Any name that is written
// to it must have passed through Plain.
func Raw(w io.Writer) io.Writer {
	if g, ok := w.(guard); ok {
		return g.raw
	}
	return w
}

// Plain returns text that is fit for one line of a terminal, a figure or a table. It
// replaces control and formatting characters, and invalid UTF-8, one for one.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

// Shorten returns Plain(text), cut to at most width characters.
func Shorten(text string, width int) string {
	const ellipsis = "..."
	runes := []rune(Plain(text))
	switch {
	case len(runes) <= width:
		return string(runes)
	case width < len(ellipsis):
		return ellipsis[:max(width, 0)]
	}
	return string(runes[:width-len(ellipsis)]) + ellipsis
}

// file returns the terminal that w writes to, or nil.
func file(w io.Writer) *os.File {
	if f, ok := Raw(w).(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		return f
	}
	return nil
}

// Redraws reports whether w is a terminal on which a line can be drawn again.
func Redraws(w io.Writer) bool { return file(w) != nil && os.Getenv("TERM") != "dumb" }

// Colour reports whether w is a terminal that wants colour. Write it to Raw(w).
func Colour(w io.Writer) bool {
	return Redraws(w) && os.Getenv("NO_COLOR") == "" && understandsEscapes(file(w))
}

// Width returns the number of columns of a terminal, or 0 if w is none.
func Width(w io.Writer) int {
	f := file(w)
	if f == nil {
		return 0
	}
	columns, _, err := term.GetSize(int(f.Fd()))
	if err != nil {
		return 0
	}
	return columns
}
