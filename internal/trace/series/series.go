// Package series reads measured traffic, as people save it: captures, and tables of
// packets, flows or counts. It does not guess. Where two readings of a file give
// different traffic, it stops and names the flag that decides.
//
// A text file passes through these stages, each with a file of its own: lines; the
// layout of cells, or a known format; the choice of rows and columns; and the reading
// of the rows as counts, packets or flows.
package series

import (
	"fmt"
	"io"
	"os"

	"mgsim/internal/base/input"
)

// Limits that keep memory bounded and squares finite.
const (
	maxIntervals = 200_000_000
	maxValue     = 1e18
)

// Series is a trace that has been read.
type Series struct {
	Values  []float64 // the work that arrives in each of a run of equal intervals
	Packets []Packet  // in order of time; nil unless the trace has packets and Options.KeepPackets is set
	Reading
}

// Packet is work that arrives whole.
type Packet struct {
	Time float64 // in seconds since the first packet
	Size float64 // in the trace's unit of work
}

// Receiver is told the trace's unit of work before its first packet. It returns the
// function that takes the packets, in order of time, a batch at a time. A batch is
// valid only during that call.
type Receiver func(Work) (take func([]Packet), err error)

// Open reads the named file, or stdin for "-".
func Open(name string, stdin io.Reader, options Options) (*Series, error) {
	return withFile(name, stdin, func(r io.Reader) (*Series, error) { return Read(r, options) })
}

// Stream is Open in memory that does not grow with the packets: it hands them to the
// receiver, and returns their Reading alone. A trace of counts or flows, or one summed
// by Options.Bin, comes back in Values, and the receiver is not called.
func Stream(name string, stdin io.Reader, options Options, receiver Receiver) (*Series, error) {
	if options.Bin > 0 {
		return Open(name, stdin, options)
	}
	options.KeepPackets = true
	return withFile(name, stdin, func(r io.Reader) (*Series, error) { return scan(r, options, receiver) })
}

// withFile calls read on the named file, and puts the name on its result or its error.
func withFile(name string, stdin io.Reader, read func(io.Reader) (*Series, error)) (*Series, error) {
	source := stdin
	if name == "-" {
		name = "standard input"
	} else {
		file, err := os.Open(name)
		if err != nil {
			return nil, input.Errorf("%w; name a trace file, or - for standard input", err)
		}
		defer file.Close()
		source = file
	}
	s, err := read(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s.Name = name
	return s, nil
}

// Read reads a trace in one pass. It may be compressed.
func Read(r io.Reader, options Options) (*Series, error) {
	sums := binner{width: options.Bin}
	var kept []Packet
	s, err := scan(r, options, func(Work) (func([]Packet), error) {
		return func(batch []Packet) {
			if options.Bin > 0 {
				sums.add(batch)
			}
			if options.Bin == 0 || options.KeepPackets {
				kept = append(kept, batch...)
			}
		}, nil
	})
	if err != nil || s.PacketCount == 0 {
		return s, err
	}
	if options.Bin == 0 {
		sums.width = chooseBin(s.PacketCount, s.Duration, s.tick, options.WidestBin)
		sums.add(kept)
	}
	if options.KeepPackets {
		s.Packets = kept
	}
	s.Interval = sums.width
	s.Values, err = sums.intervals()
	return s, err
}

// scan reads a trace of any kind. Packets go to the receiver, and all else into Values.
func scan(r io.Reader, options Options, receiver Receiver) (*Series, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	plain, release, err := unpack(r)
	if err != nil {
		return nil, err
	}
	defer release()
	if kind := captureKind(plain); kind != "" {
		return readCapture(plain, kind, options, receiver)
	}
	t, err := newTable(newLines(input.Text(plain)), options)
	if err != nil {
		return nil, err
	}
	switch t.kind {
	case Packets:
		return t.readPackets(receiver)
	case Flows:
		return t.readFlows()
	}
	return t.readCounts()
}
