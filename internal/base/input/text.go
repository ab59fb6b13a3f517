package input

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Text returns a reader of r as UTF-8 without a byte-order mark. It recognises
// UTF-16 and UTF-32 by their mark, and UTF-16 without one by its zero bytes.
// Other input passes unchanged, so a legacy code page stays invalid UTF-8.
func Text(r io.Reader) io.Reader {
	buffered := Peekable(r)
	head, _ := buffered.Peek(4) // a read error comes back on the next read
	marked := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	var from encoding.Encoding
	switch {
	case marked("\xef\xbb\xbf"):
		for marked("\xef\xbb\xbf") {
			_, _ = buffered.Discard(3) // cannot fail after Peek
			head, _ = buffered.Peek(3)
		}
		return buffered
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case marked("\xff\xfe"), marked("\xfe\xff"), len(head) > 1 && head[0] != 0 && head[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(head) > 1 && head[0] == 0 && head[1] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return buffered
	}
	return from.NewDecoder().Reader(buffered)
}

// Peekable returns a buffered reader of r in which an error that a Peek meets comes back on the next read.
func Peekable(r io.Reader) *bufio.Reader {
	const size = 64 << 10 // so that the calls to the system cost little beside the parsing
	return bufio.NewReaderSize(&persistent{reader: r}, size)
}

// persistent repeats a reader's first error, which a Peek would otherwise use up.
type persistent struct {
	reader io.Reader
	err    error
}

func (p *persistent) Read(data []byte) (n int, err error) {
	if p.err == nil {
		n, p.err = p.reader.Read(data)
	}
	return n, p.err
}
