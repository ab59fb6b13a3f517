package kernel

import (
	"math"

	"mgsim/engine/internal/bins"
)

// An event of a fluid queue is a key: its tick within the block, then a tag that
// has the source's number and the End bit. So keys sort by time, starts first.
const (
	TickBits = 52
	Ticks    = 1 << TickBits // in a block; as fine as a float64 can tell times apart
	TagBits  = 11
	Tags     = 1 << TagBits
	End      = 1 << (TagBits - 1)
)

// Pass is the most events that List takes at a time.
const Pass = 512

// Effect is what the events of one tag do.
type Effect struct {
	Drift  float64 // whole units
	Active int64   // +1 or −1; 0 for a batch
}

// Line takes the content, in a span of ticks, from where the last line left it to
// a value. If that is below 0, the content stops at 0 on the way.
type Line struct{ To, Span float64 }

// Mark is an event at which an activity period begins or ends.
type Mark struct {
	Key     uint64
	Content float64 // below 0 for 0
}

// BinSums holds the time spent in one bin.
type BinSums struct {
	Floor float64 // the bin's lower edge
	Ticks float64 // spent in the bin, less those of crossing all of it
	Pace  float64 // the ticks spent on a unit of work in crossing each lower bin
	_     float64
}

// Fluid follows the content of a fluid queue. From one event to the next that is
// a straight line, so the time that it spends in each bin is exact. List finds
// the lines in which the queue is not empty, and Count adds them up; both avoid
// branches that depend on chance. The assembly knows the order of the fields.
type Fluid struct {
	Now      float64 // the tick of the last event
	Drift    float64 // the net rate, in whole units
	PerDrift float64 // work per tick at a drift of 1
	Active   int64   // bursts that are on

	Content   float64
	Area      float64 // twice, in work times ticks
	Bin       int     // of Content
	Low, High int     // the bins that Content has been in
	Height    int     // the highest bin of the busy period in progress

	NLines, NMarks, NHeights int
	Lines                    [4 * Pass]Line // with a buffer and batches, an event can give four
	Marks                    [Pass]Mark
	Heights                  [4*Pass + 1]uint16 // of the busy periods that ended
}

// List sets the lines and marks for a queue with no buffer and no batches. It
// returns the work offered less the capacity's.
func (k *Kernel) List(f *Fluid, events []uint64, effects *[Tags]Effect) (net float64) {
	_, _ = events[0], f.Marks[len(events)-1] // the assembly checks no bounds
	return k.list(f, events, effects)
}

// Count adds the lines to the sums of their bins, and sets the heights.
func (k *Kernel) Count(f *Fluid, levels *bins.Index[float64], sums []BinSums) {
	if f.NHeights = 0; f.NLines > 0 {
		k.count(f, levels, sums[:levels.Bins()])
	}
}

// One is 1 for true and 0 for false.
func One(b bool) int {
	if b {
		return 1
	}
	return 0
}

// listGo takes the content as the running sum of the changes less its running
// minimum. Below 0 the least float64 has the largest bits.
func listGo(f *Fluid, events []uint64, effects *[Tags]Effect) (net float64) {
	now, drift, perDrift, active := f.Now, f.Drift, f.PerDrift, f.Active
	sum, least := f.Content, uint64(1<<63)
	lines, busy := 0, One(sum > 0)
	f.NMarks = 0
	for _, key := range events {
		tick := float64(int64(key >> TagBits))
		span := tick - now
		change := float64(drift * perDrift * span)
		sum += change
		to := max(sum-math.Float64frombits(least), change) // a rise too small for the sum is still a busy period
		f.Lines[lines] = Line{to, span}
		filled := One(to > 0)
		lines, busy, least = lines+(busy|filled), filled, max(least, math.Float64bits(sum))
		e := &effects[key%Tags]
		now, drift = tick, drift+e.Drift
		if active += e.Active; active+active-e.Active == 1 {
			f.Marks[f.NMarks] = Mark{key, to}
			f.NMarks++
		}
	}
	f.Now, f.Drift, f.Active, f.NLines = now, drift, active, lines
	return sum - f.Content
}

// countGo adds the span of a line that stays within one bin to that bin. Any other
// line spends `pace` ticks on a unit of work. It adds what a rise from 0 to its end
// would at that pace, and takes away what a rise from 0 to its beginning would.
func countGo(f *Fluid, levels *bins.Index[float64], sums []BinSums) {
	from, bin, before, area := f.Content, f.Bin, 0.0, f.Area
	for _, l := range f.Lines[:f.NLines] {
		next, bits := levels.Bin(l.To), math.Float64bits(l.To)
		end := math.Float64frombits(bits &^ uint64(int64(bits)>>63))
		stays := -uint64(One(next == bin))
		pace := math.Float64frombits(math.Float64bits(l.Span/(l.To-from)) &^ stays)
		within := math.Float64frombits(math.Float64bits(l.Span) & stays)
		s := &sums[bin]
		s.Ticks += float64((before-pace)*(from-s.Floor)) + within
		s.Pace += before - pace
		area += float64((from + end) * (float64(pace*(end-from)) + within))
		height, emptied := max(f.Height, next), One(next == 0)
		f.Heights[f.NHeights] = uint16(height)
		f.NHeights, f.Height = f.NHeights+emptied, height&(emptied-1)
		f.Low, f.High = min(f.Low, next), max(f.High, next)
		from, bin, before = end, next, pace
	}
	sums[bin].Ticks += float64(before * (from - sums[bin].Floor))
	sums[bin].Pace += before
	f.Content, f.Bin, f.Area = from, bin, area
}
