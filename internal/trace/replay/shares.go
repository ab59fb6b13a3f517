package replay

import (
	"math"
	"sort"

	"mgsim/histogram"
	"mgsim/internal/trace/series"
)

// Limits are what a link is judged by.
type Limits struct {
	Level float64 // of the content
	Wait  float64 // in intervals
}

// Shares say how a link fares under a trace.
type Shares struct {
	Loss  Share // of the work offered
	Above Share // of the time, with Q > Level
	Late  Share // of the packets let in, or for counts of the work let in, that wait longer than Wait
}

// Share is a share that a trace shows, with how much stands behind it.
type Share struct {
	P           float64
	BusyPeriods int     // that add to it; a few are an anecdote
	Floor       float64 // the share of one packet or interval: the trace cannot tell a smaller one from 0
}

// tally counts a Share.
type tally struct {
	part, whole float64
	busyPeriods int
	lastPeriod  int // the latest busy period that added to the part; they count from 1
}

func (t *tally) add(part, whole float64, period int) {
	t.whole += whole
	if part <= 0 {
		return
	}
	t.part += part
	if period != t.lastPeriod {
		t.lastPeriod = period
		t.busyPeriods++
	}
}

func (t *tally) share(samples int) Share {
	s := Share{BusyPeriods: t.busyPeriods, Floor: 1 / float64(max(samples, 1))}
	if t.whole > 0 {
		s.P = t.part / t.whole
	}
	return s
}

// Measure replays a trace from an empty queue: its packets if it has them, and else its
// counts. The unit of time is the trace's interval, as in a scenario fitted to it.
func Measure(trace *series.Series, link Link, limits Limits) Shares {
	if trace.Packets == nil {
		return measureCounts(trace.Values, link, limits)
	}
	q := queue{Link: link}
	q.Capacity /= trace.Interval
	longest := link.Capacity * limits.Wait * (1 + tie) // the work ahead of a packet that is just in time
	var loss, above, late tally
	period := 0
	for _, p := range trace.Packets {
		// Since the last packet the content has fallen in a straight line.
		elapsed := p.Time - q.now
		above.add(min((q.content-limits.Level)/q.Capacity, elapsed), elapsed, period)
		ahead, admitted := q.offer(p.Time, p.Size)
		if ahead == 0 {
			period++
		}
		switch {
		case !admitted:
			loss.add(p.Size, p.Size, period)
			continue
		case ahead > longest:
			late.add(1, 1, period)
		default:
			late.add(0, 1, period)
		}
		loss.add(0, p.Size, period)
	}
	n := len(trace.Packets)
	return Shares{Loss: loss.share(n), Above: above.share(n), Late: late.share(n)}
}

func measureCounts(values []float64, link Link, limits Limits) Shares {
	q := queue{Link: link}
	// Work waits at most k whole slots if it lies within the first (k + 1)·c of the queue.
	inTime := (math.Floor(limits.Wait*(1+tie)) + 1) * link.Capacity
	var loss, above, late tally
	period := 0
	for _, work := range values {
		ahead, admitted := q.pour(work)
		if ahead == 0 {
			period++
		}
		passes, waits := 0.0, 0.0
		if q.observed()*(1-tie) > limits.Level {
			passes = 1
		}
		if q.content*(1-tie) > inTime {
			waits = min(q.content-inTime, admitted)
		}
		loss.add(work-admitted, work, period)
		above.add(passes, 1, period)
		late.add(waits, admitted, period)
	}
	n := len(values)
	return Shares{Loss: loss.share(n), Above: above.share(n), Late: late.share(n)}
}

// Tail replays counts from an empty queue, and returns P(Q > x) at each of the rising levels.
func Tail(values []float64, link Link, levels []float64) []Share {
	bin := func(content float64) int { return sort.SearchFloat64s(levels, content*(1-tie)) }
	var slots, peaks histogram.Histogram // by their content, and busy periods by their largest
	q, peak := queue{Link: link}, 0
	for _, work := range values {
		if ahead, _ := q.pour(work); ahead == 0 {
			peaks.Add(peak, 1)
			peak = 0
		}
		now := bin(q.observed())
		peak = max(peak, now)
		slots.Add(now, 1)
	}
	peaks.Add(peak, 1)
	n := float64(len(values))
	tail := make([]Share, len(levels))
	for i := range levels {
		tail[i] = Share{P: slots.Above(i) / n, BusyPeriods: int(peaks.Above(i)), Floor: 1 / n}
	}
	return tail
}
