package kernel

import (
	"math"

	"mgsim/engine/internal/bins"
)

// An event of a fluid queue is one word: its tick within the block, then a tag that
// has the source's number and the End bit. So events sort by time, starts first.
const (
	TickBits = 52
	Ticks    = 1 << TickBits // in a block; as fine as a float64 can tell times apart
	TagBits  = 11
	Tags     = 1 << TagBits
	End      = 1 << (TagBits - 1)
)

// Event returns the event of a tag at a tick.
func Event(tick, tag uint64) uint64 { return tick<<TagBits | tag }

// TickOf returns the tick of an event. It goes through int64, which converts in one instruction.
func TickOf(event uint64) float64 { return float64(int64(event >> TagBits)) }

// TagOf returns the tag of an event.
func TagOf(event uint64) int { return int(event % Tags) }

// fluidOps are a kernel's loops for continuous time.
type fluidOps struct {
	list  func(p *Path, events []uint64, effects *[Tags]Effect) float64
	count func(p *Path, levels *bins.Index[float64], sums []BinSums)
}

var fluidGo = fluidOps{list: listGo, count: countGo}

// Pass is the most events that List takes at a time. Their lines then stay in the first cache.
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
	Event   uint64
	Content float64 // below 0 for 0
}

// BinSums holds the time spent in one bin.
type BinSums struct {
	Floor float64 // the bin's lower edge
	Ticks float64 // spent in the bin, less those of crossing all of it
	Pace  float64 // the ticks spent on a unit of work in crossing each lower bin
	_     float64 // makes the size a power of two
}

// Path follows the content of a fluid queue. From one event to the next that is
// a straight line, so the time that it spends in each bin is exact. List finds
// the lines in which the queue is not empty, and Count adds them up; both avoid
// branches that depend on chance. The assembly knows the order of the fields.
type Path struct {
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
func (k *Kernel) List(p *Path, events []uint64, effects *[Tags]Effect) (net float64) {
	_, _ = events[0], p.Marks[len(events)-1] // the assembly checks no bounds
	return k.list(p, events, effects)
}

// Count adds the lines to the sums of their bins, and sets the heights.
func (k *Kernel) Count(p *Path, levels *bins.Index[float64], sums []BinSums) {
	p.NHeights = 0
	if p.NLines > 0 {
		k.count(p, levels, sums[:levels.Bins()])
	}
}

// One is 1 for true and 0 for false. It compiles without a branch.
func One(b bool) int {
	if b {
		return 1
	}
	return 0
}

// listGo takes the content as the running sum of the changes less its running minimum below 0.
// That minimum is kept as bits: from −0 down, a lower float64 has larger bits, and all of
// them are larger than those of a positive one.
func listGo(p *Path, events []uint64, effects *[Tags]Effect) (net float64) {
	const minusZero = 1 << 63
	now, drift, perDrift, active := p.Now, p.Drift, p.PerDrift, p.Active
	sum, least := p.Content, uint64(minusZero)
	lines, wasBusy := 0, One(sum > 0)
	p.NMarks = 0
	for _, event := range events {
		tick := TickOf(event)
		span := tick - now
		change := float64(drift * perDrift * span)
		sum += change
		to := max(sum-math.Float64frombits(least), change) // a rise too small for the sum is still a busy period
		least = max(least, math.Float64bits(sum))

		p.Lines[lines] = Line{To: to, Span: span}
		busy := One(to > 0)
		lines += wasBusy | busy // a line along 0 is overwritten
		wasBusy = busy

		effect := &effects[TagOf(event)]
		wasActive := active
		now, drift, active = tick, drift+effect.Drift, active+effect.Active
		if wasActive+active == 1 { // from 0 to 1, or from 1 to 0
			p.Marks[p.NMarks] = Mark{Event: event, Content: to}
			p.NMarks++
		}
	}
	p.Now, p.Drift, p.Active, p.NLines = now, drift, active, lines
	return sum - p.Content
}

// masked returns x if the mask has all bits set, and 0 if it has none.
func masked(x float64, mask uint64) float64 { return math.Float64frombits(math.Float64bits(x) & mask) }

// countGo adds the span of a line that stays within one bin to that bin. Any other
// line spends `pace` ticks on a unit of work. It adds what a rise from 0 to its end
// would at that pace, and takes away what a rise from 0 to its beginning would. The end of
// one line is the beginning of the next, so both are booked there at once.
func countGo(p *Path, levels *bins.Index[float64], sums []BinSums) {
	from, bin, lastPace, area := p.Content, p.Bin, 0.0, p.Area
	for _, line := range p.Lines[:p.NLines] {
		next := levels.Bin(line.To)
		negative := uint64(int64(math.Float64bits(line.To)) >> 63)
		end := masked(line.To, ^negative) // max(To, 0)
		stays := -uint64(One(next == bin))
		pace := masked(line.Span/(line.To-from), ^stays)
		within := masked(line.Span, stays)

		s := &sums[bin]
		s.Ticks += float64((lastPace-pace)*(from-s.Floor)) + within
		s.Pace += lastPace - pace
		area += float64((from + end) * (float64(pace*(end-from)) + within))

		height, emptied := max(p.Height, next), One(next == 0)
		p.Heights[p.NHeights] = uint16(height) // overwritten unless the queue has emptied
		p.NHeights += emptied
		p.Height = height & (emptied - 1) // 0 if it has
		p.Low, p.High = min(p.Low, next), max(p.High, next)
		from, bin, lastPace = end, next, pace
	}
	sums[bin].Ticks += float64(lastPace * (from - sums[bin].Floor))
	sums[bin].Pace += lastPace
	p.Content, p.Bin, p.Area = from, bin, area
}
