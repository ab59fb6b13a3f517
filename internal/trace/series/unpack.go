package series

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"mgsim/internal/base/input"
)

const maxWindow = 1 << 27 // of zstd, as its own decoder allows by default

// unpack recognises gzip and zstd by their first bytes, and names the other binary
// files that are mistaken for traces. The caller calls release when it has read enough.
func unpack(r io.Reader) (plain *bufio.Reader, release func(), err error) {
	raw := input.Peekable(r)
	if _, err := raw.Peek(1); err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, unreadable(err)
	}
	switch {
	case begins(raw, "\x1f\x8b"):
		decoder, err := gzip.NewReader(raw)
		if err != nil {
			return nil, nil, unreadable(err)
		}
		return input.Peekable(decoder), func() {}, nil
	case begins(raw, "\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"): // the second is pzstd's skippable frame
		decoder, err := zstd.NewReader(raw, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, nil, err
		}
		return input.Peekable(decoder), decoder.Close, nil
	case begins(raw, "PK\x03\x04", "\xd0\xcf\x11\xe0", "\xfd7zXZ", "BZh9"):
		return nil, nil, input.Errorf("this is a workbook or an archive other than gzip and zstd; " +
			"save it as CSV, or unpack it")
	}
	return raw, func() {}, nil
}

// begins reports whether what is left to read begins with one of the marks.
func begins(r *bufio.Reader, marks ...string) bool {
	for _, mark := range marks {
		head, _ := r.Peek(len(mark)) // an error comes back on the next read
		if bytes.Equal(head, []byte(mark)) {
			return true
		}
	}
	return false
}

func unreadable(err error) error {
	if err == nil {
		return nil
	}
	return input.Errorf("cannot read it to the end (%w); is it a whole, undamaged file?", err)
}
