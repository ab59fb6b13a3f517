package deep

import (
	"math"
	"slices"
	"sort"
)

// widestExponent limits the logarithm of a factor, so that every possible period can be drawn and no
// sum overflows.
const widestExponent = 600

// periodTable is the tilted law of a period that begins in one cell of the grid.
type periodTable struct {
	*bands
	exponents  []float64
	cumulative []float64 // the running sum of mass·exp(exponent), from the longest range
	logTotal   float64
}

func (t *sourceTilt) newPeriodTable(on bool, k int) periodTable {
	table, masses := periodTable{bands: &t.off}, t.off.masses
	if on {
		table.bands = &t.on
		masses, _ = t.onMasses(k)
	}
	table.exponents = make([]float64, len(masses))
	middle := (t.grid[k-1] + t.grid[k]) / 2
	if t.slots {
		middle = math.Ceil(middle)
	}
	t.exponents(table.exponents, on, k, middle)
	sum := 0.0
	for i, mass := range masses {
		table.exponents[i] = min(max(table.exponents[i], -widestExponent), widestExponent)
		sum += mass * math.Exp(table.exponents[i])
		table.cumulative = append(table.cumulative, sum)
	}
	table.logTotal = math.Log(sum)
	return table
}

// before returns the running sum up to a range.
func (t *periodTable) before(i int) float64 {
	if i == 0 {
		return 0
	}
	return t.cumulative[i-1]
}

// above returns the tilted mass of the periods longer than a cut.
func (t *periodTable) above(k *cut) float64 {
	i := sort.Search(len(t.ranges), func(i int) bool { return t.ranges[i].from.above >= k.above })
	if i == len(t.ranges) {
		return t.before(i)
	}
	if t.masses[i] == 0 {
		return t.before(i)
	}
	return t.before(i) + (t.cumulative[i]-t.before(i))*max(k.above-t.ranges[i].to.above, 0)/t.masses[i]
}

// at returns the period at a positive value of the running sum, and the logarithm of its factor.
func (t *periodTable) at(sum float64) (length, exponent float64) {
	i := min(searchRising(t.cumulative, sum), len(t.cumulative)-1)
	share := (sum - t.before(i)) / (t.cumulative[i] - t.before(i))
	return t.exceeded(t.ranges[i].to.above + share*t.masses[i]), t.exponents[i]
}

// stretch is a time in which free sources begin drawn periods at constant rates.
type stretch struct {
	from    float64
	cell    int
	on, off float64 // the tilted masses of the periods that are drawn
	free    float64 // as in replacement
	// rate is that of one source under the tilt, and hazard its integral up to from. Surplus and
	// surplusHazard are what the true ones exceed them by.
	rate, hazard           float64
	surplus, surplusHazard float64
}

// opening is a state of a source at time 0.
type opening struct {
	on       bool
	band     *band // in which the period ends; nil for a source that is free from exactUntil on
	exponent float64
}

// sourceTables is all that is needed to draw the tilted sources.
type sourceTables struct {
	*sourceWindow
	onTables, offTables []periodTable // by cell
	stretches           []stretch     // from exactUntil on. The last one begins at the window's end

	// The last bulkOpenings of the openings need no draw of their own, so they are counted.
	openings    []opening
	cumulative  []float64
	logOpenings float64 // of their total
}

// bulkOpenings are: On throughout, Off throughout, and free.
const bulkOpenings = 3

func (t *sourceTilt) tables() *sourceTables {
	n := len(t.grid)
	tables := &sourceTables{sourceWindow: t.sourceWindow}
	tables.onTables, tables.offTables = make([]periodTable, n), make([]periodTable, n)
	for k := 1; k < n; k++ {
		tables.onTables[k], tables.offTables[k] = t.newPeriodTable(true, k), t.newPeriodTable(false, k)
	}
	tables.makeStretches()
	tables.makeOpenings(t)
	return tables
}

func (t *sourceTables) makeStretches() {
	times := []float64{t.exactUntil}
	for i := range t.zones {
		times = append(times, t.zones[i].from)
	}
	for _, tau := range t.grid {
		times = append(times, t.end-tau)
	}
	slices.Sort(times)
	times = slices.DeleteFunc(slices.Compact(times), func(time float64) bool { return time < t.exactUntil })
	var next stretch
	for i, from := range times[:len(times)-1] {
		length := times[i+1] - from
		r := &t.zones[zoneAt(t.zones, from)].classes[t.class.index]
		s := next
		s.from, s.cell, s.free = from, t.cellOf(t.end-from-length/2), r.free
		s.on, s.off = t.onTables[s.cell].above(r.cut), t.offTables[s.cell].above(r.offCut)
		cycles := 1 / (t.class.onOff.cycle * r.free) // per unit of free time
		s.rate = cycles * (s.on + s.off)
		s.surplus = cycles*(r.cut.above+r.offCut.above) - s.rate
		t.stretches = append(t.stretches, s)
		next = stretch{hazard: s.hazard + s.rate*length, surplusHazard: s.surplusHazard + s.surplus*length}
	}
	next.from = t.end
	t.stretches = append(t.stretches, next)
}

// makeOpenings lists the stationary states, without those that the first zone replaces.
func (t *sourceTables) makeOpenings(tilt *sourceTilt) {
	first := &t.zones[0].classes[t.class.index]
	// Off periods that last into a zone which replaces them all need not be drawn.
	quietFrom := math.Inf(1)
	firstCoarse := &t.zones[zoneAt(t.zones, t.exactUntil)].classes[t.class.index]
	if t.exactUntil < t.end && firstCoarse.offCut == &t.class.onOff.allOff {
		quietFrom = t.exactUntil
	}
	var bulk [bulkOpenings]opening
	var bulkMass [bulkOpenings]float64
	const throughoutOn, throughoutOff, free = 0, 1, 2
	bulk[free].exponent, _ = tilt.ahead(len(t.grid)-1, t.end, t.exactUntil)
	bulkMass[free] = first.free

	for i, exponent := range tilt.firstExponents() {
		o, k, mass := opening{on: i < len(t.on.ranges), exponent: exponent}, first.offCut, t.firstMass[i]
		if o.on {
			o.band, k = &t.on.ranges[i], first.cut
		} else {
			o.band = &t.off.ranges[i-len(t.on.ranges)]
		}
		if mass > 0 && k.length > o.band.from.length {
			mass = 0
			if k.above > 0 {
				from, to := longerThan(o.band.from, k.mark), longerThan(o.band.to, k.mark)
				mass = max(from.excess-to.excess, 0) / t.class.onOff.cycle
			}
		}
		switch throughout := math.IsInf(o.band.to.length, 1); {
		case mass == 0:
		case !o.on && o.band.from.length >= quietFrom:
			bulkMass[free] += mass
		case throughout && o.on:
			bulk[throughoutOn], bulkMass[throughoutOn] = o, mass
		case throughout:
			bulk[throughoutOff], bulkMass[throughoutOff] = o, mass
		default:
			t.addOpening(o, mass)
		}
	}
	for i, o := range bulk {
		t.addOpening(o, bulkMass[i])
	}
	t.logOpenings = math.Log(t.cumulative[len(t.cumulative)-1])
}

func (t *sourceTables) addOpening(o opening, mass float64) {
	o.exponent = min(max(o.exponent, -widestExponent), widestExponent)
	sum := mass * math.Exp(o.exponent)
	if n := len(t.cumulative); n > 0 {
		sum += t.cumulative[n-1]
	}
	t.openings, t.cumulative = append(t.openings, o), append(t.cumulative, sum)
}
