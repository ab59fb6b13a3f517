package series

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// format is a kind of file that has no header, and is known by the shape of its rows.
type format struct {
	name  string
	row   *regexp.Regexp
	names []string // of its columns
	// split cuts a row into cells; nil cuts it at spaces.
	split func(cells [][]byte, text []byte) [][]byte

	kind  string   // of its rows
	time  string   // the column of times, which are dates or seconds
	value string   // the column of sizes; "" if the user must choose
	unit  workUnit // of those
	// single lists the columns that must have one value throughout, since otherwise a
	// packet is counted at several places.
	single []string
	// lateness is the time in seconds by which a row may be out of order; 0 for the usual.
	lateness float64
}

// ns2Event is the column that says what happens to a packet.
const ns2Event = 0

var (
	ns2Wired = &format{
		name:  "an ns-2 trace",
		row:   regexp.MustCompile(`^[-+rdhe]\s+[\d.e-]+\s+\d+\s+\d+\s+\S+\s+\d+\s+[-A-Z]{6,}\s`),
		names: strings.Fields("event time from to type size flags flow source destination sequence id"),
		kind:  Packets, time: "time", value: "size", unit: oneByte,
		single: []string{"event", "from", "to"},
	}
	ns2Wireless = &format{
		name:  "an ns-2 wireless trace",
		row:   regexp.MustCompile(`^[srfD]\s+[\d.]+\s+_\d+_\s+[A-Z]{3}\s+\S+\s+\d+\s+\S+\s+\d+\s`),
		names: strings.Fields("event time node layer reason id type size"),
		kind:  Packets, time: "time", value: "size", unit: oneByte,
		single: []string{"event", "node", "layer"},
	}
	accessLog = &format{
		name:  "an access log",
		row:   accessRow,
		names: strings.Fields("host ident user time request status bytes"),
		split: splitAccessRow,
		kind:  Packets, time: "time", value: "bytes", unit: oneByte,
		// A server writes a request when it ends, with the time at which it began.
		lateness: hour,
	}
	flowListing = &format{
		name:  "an nfdump listing",
		row:   flowRow,
		names: strings.Fields("start duration protocol source destination packets bytes"),
		split: splitFlowRow,
		kind:  Flows, time: "start", value: "bytes", unit: oneByte,
	}
	mrtgLog = &format{
		name:  "an MRTG log",
		row:   regexp.MustCompile(`^\d{9,10}(\s+\d+){4}$`),
		names: strings.Fields("time in out max_in max_out"),
		kind:  Intervals, time: "time", unit: workUnit{name: Byte, size: 1, perSecond: true},
	}
)

// knownLayout returns the layout of a known format, or nil.
func knownLayout(head []line) *layout {
	var rows [][]byte
	for _, l := range head {
		if !l.comment() {
			rows = append(rows, l.text)
		}
	}
	for _, f := range []*format{ns2Wired, ns2Wireless, accessLog, flowListing, mrtgLog} {
		if !most(rows, f.row.Match) || f == mrtgLog && !isMRTG(rows) {
			continue
		}
		first := slices.IndexFunc(head, func(l line) bool { return f.row.Match(l.text) })
		return &layout{format: f, separator: ' ', names: f.names, width: len(f.names), first: first}
	}
	return nil
}

// checkKnownRow refuses a row that is not of the format, or is of another link than the first.
func (t *table) checkKnownRow(cells [][]byte) error {
	if t.format == flowListing && bytes.HasPrefix(cells[0], []byte("Summary")) {
		return errLastRow
	}
	if len(cells) < t.width {
		return fmt.Errorf("it is not a whole row of %s; mend or remove it", t.format.name)
	}
	first, differs := t.headCells[0], false
	for _, name := range t.format.single {
		c := slices.Index(t.names, name)
		differs = differs || !bytes.Equal(cells[c], cellAt(first, c))
	}
	if !differs {
		return nil
	}
	var flags []string
	for _, name := range t.format.single {
		if c := slices.Index(t.names, name); !t.filter.has(c) {
			flags = append(flags, t.whereFlag(c, cellAt(first, c)))
		}
	}
	return fmt.Errorf("this is %s of several links or events, so a packet has several rows; choose one, as with %s",
		t.format.name, strings.Join(flags, " "))
}

// accessRow matches the Common Log Format of web servers, and those that extend it.
var accessRow = regexp.MustCompile(
	`^(\S+) (\S+) (.+?) \[(\d\d/\w{3}/\d{4}:\d\d:\d\d:\d\d [-+]\d{4})\] "(.*?)" (\d{3}|-) (\d+|-)(?:\s|$)`)

func splitAccessRow(cells [][]byte, text []byte) [][]byte {
	match := accessRow.FindSubmatch(text)
	if match == nil {
		return append(cells, text)
	}
	if size := len(match) - 1; match[size][0] == '-' { // a reply without a body
		match[size] = []byte("0")
	}
	return append(cells, match[1:]...)
}

// flowRow matches the flows that nfdump prints by default. Large counts are written like 1.2 M.
var flowRow = regexp.MustCompile(`^(\d{4}-\d\d-\d\d [\d:.]+)\s+([\d:.]+)\s+(\S+)\s+(\S+)\s+->\s+(\S+)` +
	`\s+([\d.]+(?: [MGT])?)\s+([\d.]+(?: [MGT])?)\s+\d+$`)

func splitFlowRow(cells [][]byte, text []byte) [][]byte {
	match := flowRow.FindSubmatch(text)
	if match == nil {
		return append(cells, text)
	}
	const duration = 2 // in seconds, or as 00:01:05.250
	if length, daily, _ := readClock(match[duration]); daily {
		midnight, _, _ := readClock([]byte("00:00:00"))
		match[duration] = strconv.AppendFloat(nil, length.since(midnight), 'f', -1, 64)
	}
	return append(cells, match[1:]...)
}

// The steps of an MRTG log, in seconds: it keeps some 600 rows at the first, then as
// many at the second, and then coarser ones.
const (
	mrtgFine   = 300
	mrtgCoarse = 1800
)

// isMRTG reports whether rows of five numbers are times, two mean rates and their two
// maxima, either newest first or at MRTG's steps.
func isMRTG(rows [][]byte) bool {
	steps := map[float64]int{}
	var last float64
	var count, falls, withinMaxima int
	for _, row := range rows {
		fields := bytes.Fields(row)
		if !mrtgLog.row.Match(row) {
			if !isNumber(fields[0]) {
				return false // MRTG writes no header
			}
			continue
		}
		var v [5]float64
		for i := range v {
			v[i], _ = strconv.ParseFloat(string(fields[i]), 64) // digits, as matched
		}
		if v[1] <= v[3] && v[2] <= v[4] {
			withinMaxima++
		}
		if v[0] < last {
			falls++
		}
		steps[math.Abs(v[0]-last)]++
		last = v[0]
		count++
	}
	nearly := int(nearlyAll * float64(count-1))
	stepped := steps[mrtgFine] >= fewestRows && steps[mrtgCoarse] >= fewestRows
	return count >= fewestRows && withinMaxima >= nearly && (falls >= nearly || stepped)
}

// finestMRTG returns the newest rows of an MRTG log that have equal steps. The rows are oldest first.
func (t *table) finestMRTG(rows []sample) []sample {
	const recent = 100 // rows, well within the finest part
	step := medianStep(rows[max(len(rows)-recent, 0):])
	isUsual := func(i int) bool { return rows[i].time-rows[i-1].time == step }
	// The newest rows are at the times of the last polls, off the grid.
	end := len(rows)
	for end > 1 && !isUsual(end-1) {
		end--
	}
	start := end - 1
	for start > 0 && isUsual(start) {
		start--
	}
	// A young log is filled up with zeros.
	for start < end-1 && rows[start].value == 0 {
		start++
	}
	if left := len(rows) - (end - start); left > 0 {
		t.reading.warn("Only the %d rows at steps of %g s were read. The other %d are coarser, off that grid, "+
			"or from before the first traffic.", end-start, step, left)
	}
	return rows[start:end]
}
