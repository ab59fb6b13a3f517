// Package units reads and writes rates, amounts and times, such as 10Mbit/s, 64kB
// and 50ms, and converts them to the plain numbers of a model.
package units

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"mgsim/internal/base/input"
)

// Dimension is what a value measures.
type Dimension int

// The dimensions.
const (
	Number    Dimension = iota // without a unit
	Time                       // 50ms
	Work                       // 64kB
	Rate                       // work per time: 10Mbit/s
	Frequency                  // events per time: 200/s
)

func (d Dimension) String() string {
	return [...]string{
		Number:    "a plain number",
		Time:      "a time (such as 50ms)",
		Work:      "an amount (such as 64kB)",
		Rate:      "a rate (such as 10Mbit/s)",
		Frequency: "a number per time (such as 200/s)",
	}[d]
}

// System says what a model's units of time and work are. In the zero System both
// are unknown, and only plain numbers can be read.
type System struct {
	// As written under [units], or "".
	Time, Work, Packet string

	// The size of the model's units, or 0 where it is unknown.
	Seconds       float64 // of one slot or time unit
	Bits, Packets float64 // of one unit of work
}

// New returns the system with a unit of time such as "10ms", a unit of work such as
// "byte", "packet" or "300B", and a size of packets such as "1500B". Each may be "".
func New(time, work, packet string) (System, error) {
	s := System{Time: strings.TrimSpace(time), Work: strings.TrimSpace(work), Packet: strings.TrimSpace(packet)}
	slot, timeErr := parseDefinition("units.time", s.Time, Time)
	unit, workErr := parseDefinition("units.work", s.Work, Work)
	size, packetErr := parseDefinition("units.packet", s.Packet, Work)
	if err := cmp.Or(timeErr, workErr, packetErr); err != nil {
		return System{}, err
	}
	s.Seconds = slot.value
	switch {
	case size.inPackets:
		return System{}, input.Errorf(`units.packet: give the size of a packet in bytes or bits, such as "1500B"`)
	case s.Packet != "" && s.Work == "":
		return System{}, input.Errorf(`units.packet: it needs the unit of work too; add work = "byte" or "packet"`)
	case unit.inPackets:
		s.Packets, s.Bits = unit.value, unit.value*size.value
	case size.value > 0:
		s.Packets, s.Bits = unit.value/size.value, unit.value
	default:
		s.Bits = unit.value
	}
	return s, nil
}

func parseDefinition(key, text string, want Dimension) (quantity, error) {
	if text == "" {
		return quantity{}, nil
	}
	q, err := parse(text, true)
	switch {
	case err != nil:
		return q, input.Errorf("%s: %.80q %w", key, text, err)
	case q.dimension != want:
		return q, input.Errorf("%s: %q is %v; give %v", key, text, q.dimension, want)
	case !(q.value >= input.Tiny && q.value <= input.Huge):
		return q, input.Errorf("%s: %q is out of range; give %v", key, text, want)
	}
	return q, nil
}

// Read returns a value in the model's units, and its dimension, which is Number or
// one of those allowed. Errors call the value by the given key or flag.
func (s System) Read(key, text string, allowed ...Dimension) (float64, Dimension, error) {
	plain, plainErr := input.Number(key, text)
	if plainErr == nil {
		return plain, Number, nil
	}
	q, err := parse(text, false)
	switch {
	case err != nil && len(allowed) == 0:
		return 0, Number, plainErr
	case err != nil:
		return 0, Number, input.Errorf("%s: %.80q %w", key, text, err)
	case !slices.Contains(allowed, q.dimension):
		wanted := []string{Number.String()}
		for _, d := range allowed {
			wanted = append(wanted, d.String())
		}
		return 0, Number, input.Errorf("%s: %q is %v; give %s", key, text, q.dimension, strings.Join(wanted, " or "))
	}
	value, missing := s.convert(q)
	if missing != "" {
		return 0, Number, input.Errorf("%s: %q cannot be converted; under [units], give %s", key, text, missing)
	}
	if math.IsInf(value, 0) {
		return 0, Number, input.Errorf("%s: %q is too large", key, text)
	}
	return input.Tidy(value), q.dimension, nil // so that 10Mbit/s is 12500 bytes in 10ms, to the bit
}

// convert returns a quantity in the model's units, or what must be known for that.
func (s System) convert(q quantity) (value float64, missing string) {
	work := s.Bits
	if q.inPackets {
		work = s.Packets
	}
	var lacks []string
	if q.dimension != Work && s.Seconds == 0 {
		lacks = append(lacks, `the length of a slot or time unit, as time = "10ms"`)
	}
	switch {
	case work > 0 || q.dimension == Time || q.dimension == Frequency:
	case s.Work == "":
		lacks = append(lacks, `the unit of work, as work = "byte"`)
	default:
		lacks = append(lacks, fmt.Sprintf(`the size of a packet, as packet = "1500B", since work is %q`, s.Work))
	}
	if len(lacks) > 0 {
		return 0, strings.Join(lacks, ", and ")
	}
	switch q.dimension {
	case Time:
		return q.value / s.Seconds, ""
	case Work:
		return q.value / work, ""
	case Rate:
		return q.value * s.Seconds / work, ""
	}
	return q.value * s.Seconds, ""
}

// Level is a buffer or a level of the queue's content: an amount of work, or the
// time that the queue takes to serve it. One of the two is 0.
type Level struct{ Work, Time float64 }

// ReadLevel reads a plain number, an amount or a time.
func (s System) ReadLevel(key, text string) (Level, error) {
	value, dimension, err := s.Read(key, text, Work, Time)
	if dimension == Time {
		return Level{Time: value}, err
	}
	return Level{Work: value}, err
}

// At returns the level as work, in a queue of the given capacity.
func (l Level) At(capacity float64) float64 {
	if l.Time == 0 {
		return l.Work
	}
	return input.Tidy(l.Time * capacity)
}
