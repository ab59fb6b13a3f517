package series

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"mgsim/internal/base/input"
)

const (
	maxLine   = 1 << 16
	headLines = 2000    // those from which the layout is told
	headBytes = 1 << 20 // likewise
	maxWindow = 1 << 27 // of zstd, as its own decoder allows by default
)

// decompress recognises gzip and zstd by their first bytes, and names the other
// binary files that are mistaken for traces.
func decompress(r io.Reader) (io.ReadCloser, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(6)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, unreadable(err)
	}
	begins := func(marks ...string) bool {
		for _, mark := range marks {
			if bytes.HasPrefix(head, []byte(mark)) {
				return true
			}
		}
		return false
	}
	switch {
	case begins("\x1f\x8b"):
		plain, err := gzip.NewReader(buffered)
		return plain, unreadable(err)
	case begins("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"): // the second is pzstd's skippable frame
		plain, err := zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, err
		}
		return plain.IOReadCloser(), nil
	case begins("\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d", "\n\r\r\n"):
		return nil, input.Errorf("this is a packet capture, not text; " +
			"use `tshark -r FILE -T fields -e frame.time_relative -e frame.len | mgsim fit - --bin 0.01`")
	case begins("PK\x03\x04", "\xd0\xcf\x11\xe0", "\xfd7zXZ", "BZh9"):
		return nil, input.Errorf("this is a workbook or an archive other than gzip and zstd; save it as CSV, or unpack it")
	}
	return io.NopCloser(buffered), nil
}

func unreadable(err error) error {
	if err == nil {
		return nil
	}
	return input.Errorf("cannot read it to the end (%w); is it a whole, undamaged file?", err)
}

// line is one that is not blank. Lines count from 1.
type line struct {
	number int
	text   []byte
}

// failedCell matches a spreadsheet's error, such as #N/A or #DIV/0!, at the start of a row.
var failedCell = regexp.MustCompile(`^#(N/?[AVD]|[^\s,;a-z]+[!?])($|[\s,;|])`)

func (l line) comment() bool {
	return l.text[0] == '#' && !failedCell.Match(l.text) || l.text[0] == '%' || bytes.HasPrefix(l.text, []byte("```"))
}

type lines struct {
	scanner *bufio.Scanner
	number  int
}

func newLines(r io.Reader) *lines {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, maxLine), maxLine)
	scanner.Split(scanLine)
	return &lines{scanner: scanner}
}

// scanLine ends a line at LF, CR, CRLF, or the CRCRLF of a file converted twice.
func scanLine(data []byte, atEOF bool) (advance int, token []byte, err error) {
	for i, c := range data {
		if c > '\r' || c != '\n' && c != '\r' {
			continue
		}
		if c == '\r' && len(data) < i+3 && !atEOF {
			return 0, nil, nil
		}
		for _, end := range [...]string{"\r\n", "\r\r\n"} {
			if c == '\r' && bytes.HasPrefix(data[i:], []byte(end)) {
				return i + len(end), data[:i], nil
			}
		}
		return i + 1, data[:i], nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// next returns a line that is valid until the next call.
func (r *lines) next() (line, bool) {
	for r.scanner.Scan() {
		r.number++
		if text := trim(r.scanner.Bytes(), false); len(text) > 0 {
			return line{r.number, text}, true
		}
	}
	return line{}, false
}

func (r *lines) err() error {
	if errors.Is(r.scanner.Err(), bufio.ErrTooLong) {
		return input.Errorf("line %d is longer than %d bytes; put each interval or packet on a line of its own", r.number+1, maxLine)
	}
	return unreadable(r.scanner.Err())
}

// head returns copies of the first lines.
func (r *lines) head() ([]line, error) {
	var head []line
	for size := 0; len(head) < headLines && size < headBytes; {
		l, ok := r.next()
		if !ok {
			break
		}
		head = append(head, line{l.number, bytes.Clone(l.text)})
		size += len(l.text)
	}
	return head, r.err()
}

// trim removes spaces and invisible marks from both ends.
func trim(text []byte, tabs bool) []byte {
	if n := len(text); n == 0 || text[0]-'!' <= '~'-'!' && text[n-1]-'!' <= '~'-'!' {
		return text
	}
	return bytes.TrimFunc(text, func(c rune) bool {
		switch c {
		case ' ', '\x1a', '\u00a0', '\u200b', '\u202f', '\u3000', '\ufeff':
			return true
		}
		return tabs && c == '\t'
	})
}

// split appends the cells of a line, without their quotes and without the empty
// ones at its end. The separator ' ' stands for any run of spaces and tabs, and
// 0 for none. It does the work of encoding/csv, which allocates for each row and
// knows neither of those two.
func split(cells [][]byte, text []byte, separator byte) [][]byte {
	start, quoted := 0, false
	for i := 0; i <= len(text); i++ {
		if i < len(text) {
			c := text[i]
			if c == '"' {
				quoted = !quoted
			}
			if quoted || separator == 0 || c != separator && (separator != ' ' || c != '\t') {
				continue
			}
		}
		cell := trim(text[start:i], true)
		start = i + 1
		if n := len(cell); n >= 2 && cell[0] == cell[n-1] && (cell[0] == '"' || cell[0] == '\'') {
			cell = trim(cell[1:n-1], true)
		} else if n == 0 && separator == ' ' {
			continue
		}
		cells = append(cells, cell)
	}
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}
