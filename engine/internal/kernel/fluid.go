package kernel

import "mgsim/engine/internal/bins"

// An event of a fluid queue is one word: its tick within the block, then a tag that
// has the source's number and the End bit. So events sort by time, starts first.
const (
	TickBits = 52
	Ticks    = 1 << TickBits // in a block; as fine as a float64 can tell times apart
	TagBits  = 11
	Tags     = 1 << TagBits
	End      = 1 << (TagBits - 1)
	Pause    = End - 1 // the tag of no source, which has no effect
)

// Event returns the event of a tag at a tick.
func Event(tick, tag uint64) uint64 { return tick<<TagBits | tag }

// TickOf returns the tick of an event. It goes through int64, which converts in one instruction.
func TickOf(event uint64) float64 { return float64(int64(event >> TagBits)) }

// TagOf returns the tag of an event.
func TagOf(event uint64) int { return int(event % Tags) }

// fluidOps are a kernel's loops for continuous time.
type fluidOps struct {
	pairUp func(events, words []uint64, lengths []float64, perLength float64, tag uint64) (late int)
	sort   func(s *Sorter, keys []uint64) (sorted []uint64, done bool)
	list   func(p *Path, events []uint64, effects *Effects) float64
	count  func(p *Path, levels *bins.Index[float64], sums []BinSums)
}

var fluidGo = fluidOps{pairUp: pairUpGo, sort: sortGo, list: listGo, count: countGo}

// Pass is the most events that List takes at a time, and the most lines that Count does. Most
// blocks take one pass, since each costs the mispredicted ends of several loops.
const Pass = 1280

// room is the length of a Path's lists. The assembly works on up to four whole vectors, which reach
// beyond the last entry, and each list begins a cache line.
const room = Pass + 8*BundleSize

// Path follows the content of a fluid queue. From one event to the next that is
// a straight line, so the time that it spends in each bin is exact. List finds
// the lines in which the queue is not empty, and Count adds them up; both avoid
// branches that depend on chance. The assembly knows the order of the fields.
type Path struct {
	Now      float64 // the tick of the last event
	Drift    int64   // the net rate, in whole units
	Idle     int64   // the drift while no burst is on: minus the capacity
	PerDrift float64 // work per tick at a drift of 1

	Content   float64
	Bin       int // of Content
	Low, High int // the bins that Content has been in
	Height    int // the highest bin of the busy period in progress

	NLines, NMarks, NHeights int

	Area [Turns]float64 // twice, in work times ticks

	// Line i takes the content, in Span[i] ticks, from where the last line left it to To[i]. If
	// that is below 0, the content stops at 0 on the way.
	To, Span [room]float64
	// A mark is an event at which an activity period begins or ends. Its content may be below 0 for 0.
	Marks       [room]uint64
	MarkContent [room]float64
	Heights     [room]uint16 // of the busy periods that ended

	_ [3 * (room + BundleSize)]uint64 // what one loop of the assembly leaves for the next
}

// One is 1 for true and 0 for false. It compiles without a branch.
func One(b bool) int {
	if b {
		return 1
	}
	return 0
}
