package replay

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mgsim/internal/trace/series"
	"mgsim/rng"
)

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

// plainPackets follows the time at which the link falls idle, where the product follows its content.
// It returns the loss and the sorted waits.
func plainPackets(packets []series.Packet, link Link) (loss float64, waits []float64) {
	var idleAt, offered, lost float64
	for _, p := range packets {
		wait := max(idleAt-p.Time, 0)
		offered += p.Size
		if wait*link.Capacity+p.Size > link.Buffer {
			lost += p.Size
			continue
		}
		waits = append(waits, wait)
		idleAt = p.Time + wait + p.Size/link.Capacity
	}
	slices.Sort(waits)
	return lost / offered, waits
}

// rankOf returns the least of the sorted values that the percentile of them do not exceed.
func rankOf(sorted []float64, percentile float64) float64 {
	if len(sorted) == 0 {
		return 0
	}
	perMille := int(math.Round(10 * percentile))
	return sorted[(perMille*len(sorted)+999)/1000-1]
}

func TestPacketsEqualAPlainRecursion(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Whole times and sizes, and a capacity that is a power of two, keep the plain recursion exact at ties.
		link := Link{
			Capacity: math.Exp2(float64(rapid.IntRange(3, 8).Draw(t, "capacity"))),
			Buffer:   rapid.SampledFrom([]float64{0, 100, 160, 1000, math.Inf(1)}).Draw(t, "buffer"),
		}
		text, now := "time_s,size\n", 0
		var packets []series.Packet
		for i, size := range rapid.SliceOfN(rapid.IntRange(1, 20), 1, 200).Draw(t, "sizes") {
			now += min(i, 1) * rapid.IntRange(0, 3).Draw(t, "gap")
			text += fmt.Sprintf("%d,%d\n", now, 8*size)
			packets = append(packets, series.Packet{Time: float64(now), Size: float64(8 * size)})
		}
		loss, waits := plainPackets(packets, link)
		request := Request{Capacity: fmt.Sprint(8*link.Capacity, "bit/s"), Read: series.Options{Time: "time_s"}}
		if !math.IsInf(link.Buffer, 1) {
			request.Buffer = fmt.Sprint(link.Buffer)
		}
		r, err := File("-", strings.NewReader(text), request)
		if err != nil || r.Packets != len(packets) || r.Dropped != len(packets)-len(waits) {
			t.Fatalf("%+v, %v", r, err)
		}
		near(t, "the loss", r.Loss, loss, 1e-15)
		// The same in intervals of half a second.
		trace := &series.Series{Packets: packets, Reading: series.Reading{Interval: 0.5}}
		half := Link{Capacity: link.Capacity / 2, Buffer: link.Buffer}
		for _, d := range r.Delay {
			near(t, fmt.Sprint("the wait at ", d.Percentile), *d.Seconds, rankOf(waits, d.Percentile), 0)
			near(t, "the same in intervals", Waits(trace, half, d.Percentile)[0], 2**d.Seconds, 0)
		}
		shares := Measure(trace, half, Limits{Wait: 2})
		late := len(slices.DeleteFunc(slices.Clone(waits), func(wait float64) bool { return wait <= 1 }))
		near(t, "the measured loss", shares.Loss.P, loss, 1e-15)
		near(t, "the late packets", shares.Late.P*float64(len(waits)), float64(late), 1e-9)
	})
}

func TestTimeAboveALevel(t *testing.T) {
	// The content falls from 6 to 4, jumps to 7 and empties; later it falls from 4 to 3, and the trace ends.
	packets := []series.Packet{{Time: 0, Size: 6}, {Time: 2, Size: 3}, {Time: 19, Size: 4}, {Time: 20, Size: 1}}
	trace := &series.Series{Packets: packets, Reading: series.Reading{Interval: 1}}
	got := Measure(trace, Link{Capacity: 1, Buffer: math.Inf(1)}, Limits{Level: 3.5}).Above
	if want := (Share{P: (2 + 3.5 + 0.5) / 20, BusyPeriods: 2, Floor: 0.25}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// In M/M/1 at load ρ, P(wait > t) = ρ·exp(−(1 − ρ)·t), in mean service times.
func TestWaitsOfPoissonPackets(t *testing.T) {
	const n, load = 1_000_000, 0.6
	random, now := rng.New(1, rng.Path{}), 0.0
	packets := make([]series.Packet, n)
	for i := range packets {
		now += random.Exponential() / load
		packets[i] = series.Packet{Time: now, Size: random.Exponential()}
	}
	link := Link{Capacity: 1, Buffer: math.Inf(1)}
	_, plain := plainPackets(packets, link)
	for i, wait := range Waits(&series.Series{Packets: packets, Reading: series.Reading{Interval: 1}}, link,
		percentiles...) {
		exact, share := rankOf(plain, percentiles[i]), 1-percentiles[i]/100
		if rounding := 1e-8; wait < exact-rounding || wait > exact*(1+0x1p-13)+rounding {
			t.Errorf("the wait at %g is %.9g, and the exact percentile %.9g", percentiles[i], wait, exact)
		}
		// Long waits come in runs of about (1 + ρ)/(1 − ρ)² = 10 packets, which doubled is the variance over a binomial's.
		deviation := math.Sqrt(20/(share*n)) / (1 - load)
		near(t, fmt.Sprint("the wait at ", percentiles[i]), wait, math.Log(load/share)/(1-load), 4*deviation)
	}
}

// plainCounts follows every unit of work through a list. It returns the loss, each
// slot's content, and the sorted waits in whole slots.
func plainCounts(values []float64, capacity, buffer int, afterService bool) (loss float64, contents, waits []float64) {
	var born []int // the slot of each unit in the queue
	var offered, lost int
	for slot := 0; slot < len(values) || len(born) > 0; slot++ {
		observe := func() {
			lost += max(len(born)-buffer, 0)
			born = born[:min(len(born), buffer)]
			contents = append(contents, float64(len(born)))
		}
		if slot < len(values) {
			born = append(born, slices.Repeat([]int{slot}, int(values[slot]))...)
			offered += int(values[slot])
		}
		if !afterService {
			observe()
		}
		for range min(capacity, len(born)) {
			waits = append(waits, float64(slot-born[0]))
			born = born[1:]
		}
		if afterService {
			observe()
		}
	}
	slices.Sort(waits)
	return float64(lost) / float64(max(offered, 1)), contents[:len(values)], waits
}

func TestCountsEqualACountOfEachUnit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity, buffer := rapid.IntRange(1, 12).Draw(t, "capacity"), rapid.SampledFrom([]int{0, 5, 30, 1e6}).Draw(t,
			"buffer")
		after, level := rapid.Bool().Draw(t, "after"), rapid.IntRange(0, 20).Draw(t, "level")
		// In tenths, the product's amounts are rounded and the plain count's are not.
		unit := rapid.SampledFrom([]float64{1, 0.1}).Draw(t, "unit")
		var counts, values []float64
		for _, count := range rapid.SliceOfN(rapid.IntRange(0, 20), 1, 100).Draw(t, "counts") {
			counts, values = append(counts, float64(count)), append(values, unit*float64(count))
		}
		loss, contents, waits := plainCounts(counts, capacity, buffer, after)
		trace := &series.Series{Values: values}
		link := Link{Capacity: unit * float64(capacity), Buffer: unit * float64(buffer), AfterService: after}
		shares := Measure(trace, link, Limits{Level: unit * float64(level)})
		above := len(slices.DeleteFunc(contents, func(q float64) bool { return q <= float64(level) }))
		near(t, "the loss", shares.Loss.P, loss, 1e-12)
		near(t, "the slots above the level", shares.Above.P*float64(len(values)), float64(above), 1e-9)
		if tail := Tail(values, link, []float64{unit * float64(level)})[0]; tail != shares.Above {
			t.Errorf("Tail gives %+v, and Measure %+v", tail, shares.Above)
		}
		for i, wait := range Waits(trace, link, percentiles...) {
			near(t, fmt.Sprint("the wait at ", percentiles[i]), wait, rankOf(waits, percentiles[i]), 0)
		}
	})
}

func TestTailByHand(t *testing.T) {
	// At capacity 2 the contents are 5, 3, 2, 0, 1 and 3.
	tail := Tail([]float64{5, 0, 1, 0, 1, 3}, Link{Capacity: 2, Buffer: math.Inf(1)}, []float64{0, 2, 4})
	for i, want := range [][2]int{{5, 3}, {3, 2}, {1, 1}} {
		if got := [2]int{int(math.Round(6 * tail[i].P)), tail[i].BusyPeriods}; got != want {
			t.Errorf("level %d has intervals and busy periods %v, want %v", i, got, want)
		}
	}
}

func TestRowsAtEqualSteps(t *testing.T) {
	rows := func(header, form string, step float64) string {
		for i := range 20 {
			header += fmt.Sprintf("\n"+form, float64(i)*step, 100+i*i%7)
		}
		return header
	}
	for _, c := range []struct {
		text, rows         string
		packets, intervals int
		warning            string
	}{
		{text: rows("time,bytes", "%.3f,%d", 0.02), packets: 20, warning: "--rows intervals"},
		{text: rows("time,bytes", "%.3f,%d", 0.02), rows: series.Intervals, intervals: 20},
		{text: rows("time,bytes", "%.3f,%d000", 0.02), intervals: 20},
		{text: rows("time_s,bytes", "%g,%d", 60), intervals: 20},
		{text: rows("time_s,length", "%g,%d", 60), packets: 20},
	} {
		r, err := File("-", strings.NewReader(c.text), Request{Capacity: "1Gbit/s", Read: series.Options{Rows: c.rows}})
		if err != nil || r.Packets != c.packets || r.Intervals != c.intervals ||
			!strings.Contains(strings.Join(r.Warnings, ""), c.warning) {
			t.Errorf("%.30q: got %+v, %v", c.text, r, err)
		}
	}
}
