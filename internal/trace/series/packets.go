package series

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"mgsim/internal/base/input"
)

// readPackets reads rows that arrive whole at their times, and hands them to the receiver.
func (t *table) readPackets(receiver Receiver) (*Series, error) {
	if err := t.checkPackets(); err != nil {
		return nil, err
	}
	t.reading.Work = t.workOfRow()
	take, err := receiver(t.reading.Work)
	if err != nil {
		return nil, err
	}
	order := newSorter(take)
	err = t.eachRow(func(_ int, cells [][]byte) (err error) {
		p := Packet{Size: 1}
		if t.amounts != nil {
			if p.Size, err = t.amounts.readWork(cells); err != nil {
				return err
			}
		}
		if p.Time, err = t.clock.read(cells); err != nil {
			return err
		}
		if !order.add(p, t.lateness(order.latest)) {
			return t.errBackwards(cells, order.latest-p.Time)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	order.finish(&t.reading, t.options)
	work := "counted"
	if t.amounts != nil {
		work = "column " + t.amounts.label + " summed"
	}
	t.reading.Origin = fmt.Sprintf("%s on %s, %s by the times in column %s",
		plural(t.rows, "packet"), t.span(), work, t.label(t.clock.column))
	if t.clock.unit != nil && !t.clock.written {
		t.reading.Origin += ", read as " + t.clock.unit.name
	}
	return &Series{Reading: t.reading}, nil
}

// workOfRow returns the unit of a packet's or a flow's size. Without a name it is the byte.
func (t *table) workOfRow() Work {
	if t.amounts == nil {
		return t.options.countedUnit()
	}
	name := t.name(t.amounts.column)
	// Unnamed rows at equal steps, which --bin sums, may be counts of anything.
	mayBeCounts := t.names == nil && t.options.Bin > 0 && t.times().even()
	if t.amounts.unit == bareNumber && (name == "" || sizeName.MatchString(name)) && !mayBeCounts {
		return oneByte.over(0)
	}
	return t.amounts.unit.over(0)
}

// checkPackets refuses first rows that are something else than packets.
func (t *table) checkPackets() error {
	const mostlyDisordered = 1.0 / 3 // of random values, half fall
	times := t.times()
	falls := times.share(func(step float64) bool { return step < 0 })
	switch label := t.label(t.clock.column); {
	case t.format == nil && times.telling() && times.falls():
		return input.Errorf("the times in column %s run backwards; sort the rows by time", label)
	case t.format == nil && times.telling() && falls > mostlyDisordered:
		return input.Errorf("column %s rises and falls, so it holds no times of arrival; name those with --time. "+
			"If it holds the gaps between packets, sum them first. If each row is the work of one interval, "+
			"leave out --bin and --count, and give its length with --time-unit", label)
	case t.amounts == nil:
		return nil
	case t.amounts.unit.perSecond && t.options.Rows == "":
		return input.Errorf("column %s holds rates, and the times in column %s are not at equal steps; "+
			"multiply each rate by the time that it covers, and read the rows as flows", t.amounts.label, label)
	}
	if t.format == nil && !packetSizeName.MatchString(t.name(t.amounts.column)) {
		var sizes []float64
		for _, cells := range t.headCells {
			if size, err := t.amounts.read(cells); err == nil {
				sizes = append(sizes, size)
			}
		}
		if err := t.checkNoCounter(sizes); err != nil {
			return err
		}
	}
	return nil
}

// lateness returns the seconds by which a row may be out of order, when the trace has
// come this far. It is small beside the trace, so that two traces that were joined,
// each from time 0, are not laid over each other.
func (t *table) lateness(elapsed float64) float64 {
	const (
		always = 1e-3 // as between the queues of one network card
		share  = 0.1
	)
	if t.format != nil && t.format.lateness > 0 {
		return t.format.lateness
	}
	return min(max(always, share*elapsed), captureLateness)
}

// errBackwards says why a row may be that many seconds before those above it.
func (t *table) errBackwards(cells [][]byte, seconds float64) error {
	if err := t.errSeveralSeries(cells); err != nil {
		return err
	}
	label := t.label(t.clock.column)
	if t.kind == Intervals && t.options.Bin == 0 && t.clock.written &&
		math.Abs(seconds+math.Abs(t.times().usual())-hour) < jitter*math.Abs(t.times().usual()) {
		return fmt.Errorf("the clock in column %s goes back by an hour; if summer time ends here, "+
			"give --time none to take the rows as they come", label)
	}
	return fmt.Errorf("its time in column %s is %.6g s before that of a row above; if the file joins several traces, "+
		"or the clock was set back here, read each part alone; otherwise sort the rows by time", label, seconds)
}

// window is the number of packets that one may be out of its place.
const window = 1 << 15

// sorter puts packets that are slightly out of order back in it, in bounded memory.
type sorter struct {
	take   func([]Packet)
	held   []Packet // in order
	latest float64  // of all times so far
	first  float64  // the earliest time, once a batch has gone out
	passed int      // packets that have gone out
	moved  int      // packets that were out of order
	worst  float64  // by at most that many seconds
}

func newSorter(take func([]Packet)) *sorter { return &sorter{take: take, latest: math.Inf(-1)} }

// add reports whether the packet has found its place, within that many seconds of the latest.
func (s *sorter) add(p Packet, lateness float64) bool {
	if len(s.held) == 2*window {
		s.pass(window)
	}
	if p.Time >= s.latest {
		s.latest = p.Time
		s.held = append(s.held, p)
		return true
	}
	at := sort.Search(len(s.held), func(i int) bool { return s.held[i].Time > p.Time })
	if s.latest-p.Time > lateness || at == 0 && s.passed > 0 {
		return false
	}
	s.moved++
	s.worst = max(s.worst, s.latest-p.Time)
	s.held = slices.Insert(s.held, at, p)
	return true
}

// pass hands on the earliest n packets, with their times counted from the first of all.
func (s *sorter) pass(n int) {
	batch := s.held[:n]
	if s.passed == 0 {
		s.first = batch[0].Time
	}
	for i := range batch {
		batch[i].Time -= s.first
	}
	s.take(batch)
	s.passed += n
	s.held = slices.Delete(s.held, 0, n)
}

// finish hands on the remaining packets, of which there is at least one, and completes the reading.
func (s *sorter) finish(r *Reading, options Options) {
	s.pass(len(s.held))
	r.PacketCount, r.Duration = s.passed, s.latest-s.first
	if s.moved > 0 {
		r.warn("Sorted %s that came out of order, by up to %.3g s.", plural(s.moved, "packet"), s.worst)
	}
	// Packets of one tick arrive together. That matters if a tick holds several as a rule, or several intervals.
	coarse := r.tick*float64(s.passed) > r.Duration
	if options.Bin > 0 {
		coarse = r.tick > options.Bin
	}
	if coarse {
		r.warn("The times move in steps of %g s, so the traffic looks burstier than it was at any shorter scale.",
			r.tick)
	}
}
