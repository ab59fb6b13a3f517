package replay

import (
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mgsim/internal/base/input"
	"mgsim/internal/base/units"
	"mgsim/internal/trace/series"
)

// percentiles are those of the wait that a report gives.
var percentiles = []float64{50, 90, 99, 99.9}

// Request says what to replay. Messages name its fields by their flags. A plain number
// is in the trace's unit of work: a capacity per second for packets, and per interval for counts.
type Request struct {
	Read     series.Options
	Capacity string // such as "10Mbit/s"
	Buffer   string // such as "64kB" or "50ms"; "" for no limit
	Observe  string // for counts, as in a scenario; "" is "before-service"
}

// Report is what a link does to a trace.
type Report struct {
	Packets int     `json:"packets"` // offered; 0 for a trace of counts or flows
	Loss    float64 `json:"loss"`    // share of the work offered
	Delay   []Delay `json:"delay"`

	Dropped      int            `json:"dropped"`             // packets, if they were replayed one by one
	Intervals    int            `json:"intervals,omitempty"` // if counts were replayed
	Load         float64        `json:"load,omitempty"`      // 0 if all packets come at one time
	Capacity     float64        `json:"capacity"`
	Buffer       *float64       `json:"buffer,omitempty"`
	CapacityBitS float64        `json:"capacity_bit_s,omitempty"`
	BufferBytes  *float64       `json:"buffer_bytes,omitempty"`
	Trace        series.Reading `json:"trace"`
	Warnings     []string       `json:"warnings"`

	units units.System
}

// Delay is a percentile of the wait before service begins.
type Delay struct {
	Percentile float64  `json:"percentile"`
	Seconds    *float64 `json:"seconds,omitempty"`   // nil if the length of an interval is not known
	Intervals  *float64 `json:"intervals,omitempty"` // whole ones; nil for packets
}

// File replays the named trace, or stdin for "-", from an empty queue.
func File(name string, stdin io.Reader, request Request) (*Report, error) {
	if _, err := request.link(series.AllUnits); err != nil { // before a long trace is read
		return nil, err
	}
	var run *packetRun
	trace, err := series.Stream(name, stdin, request.Read, func(work series.Work) (func([]series.Packet), error) {
		link, err := request.link(work.Per(1))
		run = &packetRun{queue: queue{Link: link}}
		return run.take, err
	})
	if err != nil {
		return nil, err
	}
	r := &Report{Packets: trace.PacketCount, Trace: trace.Reading, Warnings: append([]string{}, trace.Warnings...)}
	if run != nil {
		r.ofPackets(run)
		return r, nil
	}
	if len(trace.Values) == 0 {
		return nil, input.Errorf("%s: the trace has no whole interval", trace.Name)
	}
	link, err := request.link(trace.Units())
	if err != nil {
		return nil, err
	}
	r.ofCounts(trace, link)
	return r, nil
}

// link reads the request in the given units.
func (r Request) link(system units.System) (Link, error) {
	const before, after = "before-service", "after-service"
	if r.Observe != "" && r.Observe != before && r.Observe != after {
		return Link{}, input.Errorf("--observe: unknown value %q%s",
			r.Observe, input.Hint(r.Observe, []string{before, after}))
	}
	if r.Capacity == "" {
		return Link{}, input.Errorf("give the link's rate with --capacity, such as 10Mbit/s")
	}
	capacity, _, err := series.ReadFlag(system, "--capacity", r.Capacity, units.Rate)
	if err != nil {
		return Link{}, err
	}
	link := Link{Capacity: capacity, Buffer: math.Inf(1), AfterService: r.Observe == after}
	if r.Buffer != "" && r.Buffer != "inf" {
		buffer, dimension, err := series.ReadFlag(system, "--buffer", r.Buffer, units.Work, units.Time)
		if err != nil {
			return Link{}, err
		}
		link.Buffer = buffer
		if dimension == units.Time {
			link.Buffer = units.Level{Time: buffer}.At(capacity)
		}
	}
	return link, input.Within("--capacity", capacity, input.Tiny, input.Huge)
}

func (r *Report) ofPackets(run *packetRun) {
	r.Dropped = run.dropped
	if run.offered > 0 {
		r.Loss = run.lost / run.offered
	}
	for _, percentile := range percentiles {
		r.Delay = append(r.Delay, Delay{Percentile: percentile, Seconds: new(run.wait(percentile))})
	}
	if r.Trace.Duration > 0 {
		r.Load = run.offered / r.Trace.Duration / run.Capacity
	}
	r.setLink(run.Link, r.Trace.Work.Per(1))
	switch admitted := run.ahead.count; {
	case admitted == 0:
		r.warn("No packet fits in the buffer, so there is no wait to measure.")
	case float64(admitted)*(1-slices.Max(percentiles)/100) < 1-tie:
		r.warn("With %d packets let in, the highest percentile is simply the longest wait.", admitted)
	}
}

func (r *Report) ofCounts(trace *series.Series, link Link) {
	r.Intervals = len(trace.Values)
	r.Loss = Measure(trace, link, Limits{}).Loss.P
	for i, slots := range Waits(trace, link, percentiles...) {
		d := Delay{Percentile: percentiles[i], Intervals: new(slots)}
		if trace.Interval > 0 {
			d.Seconds = new(input.Tidy(slots * trace.Interval))
		}
		r.Delay = append(r.Delay, d)
	}
	r.Load = floats.Sum(trace.Values) / float64(r.Intervals) / link.Capacity
	r.setLink(link, trace.Units())
	const fewSlots = 5 // of service; in a smaller buffer, the time within an interval matters
	switch {
	case link.Buffer >= fewSlots*link.Capacity:
	case link.AfterService:
		r.warn("The buffer holds the service of only %.3g intervals. Bursts within an interval, "+
			"which the trace does not show, would lose more.", link.Buffer/link.Capacity)
	default:
		r.warn("The buffer holds the service of only %.3g intervals, and each interval's work arrives at once, "+
			"so the loss is the most that these counts allow. --observe after-service gives the least.",
			link.Buffer/link.Capacity)
	}
}

func (r *Report) setLink(link Link, system units.System) {
	r.Capacity, r.units = link.Capacity, system
	r.CapacityBitS, _ = system.BitsPerSecond(link.Capacity)
	if math.IsInf(link.Buffer, 1) {
		if r.Load >= 1 {
			r.warn("The load is %.3g and the buffer has no limit, so the waits grow with the length of the trace.",
				r.Load)
		}
		return
	}
	r.Buffer = new(link.Buffer)
	if bytes, ok := system.Bytes(link.Buffer); ok {
		r.BufferBytes = &bytes
	}
}

func (r *Report) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// Lines returns the report as text for a terminal.
func (r *Report) Lines() []string {
	capacity, buffer := r.units.FormatRate(r.Capacity), "no limit"
	switch {
	case r.units.Work != "" && r.units.Seconds > 0:
	case r.Intervals > 0:
		capacity = fmt.Sprintf("%g an interval", r.Capacity)
	default:
		capacity = fmt.Sprintf("%g a second", r.Capacity)
	}
	if r.Load > 0 {
		capacity += fmt.Sprintf(" (load %.3g)", r.Load)
	}
	if r.Buffer != nil {
		buffer = fmt.Sprintf("%s (%s at the capacity)", r.units.FormatWork(*r.Buffer), r.time(*r.Buffer/r.Capacity))
	}
	loss, whose := fmt.Sprintf("%.3g of the work", r.Loss), "the whole intervals that work waits"
	if r.Intervals == 0 {
		loss += fmt.Sprintf(" (%d of %d packets)", r.Dropped, r.Packets)
		whose = "a packet's wait before its service begins"
	}
	lines := append(r.Trace.Describe(),
		"Capacity  "+capacity, "Buffer    "+buffer, "", "Loss      "+loss, "Delay     "+whose)
	for _, d := range r.Delay {
		wait := d.Intervals
		if wait == nil {
			wait = d.Seconds
		}
		lines = append(lines, fmt.Sprintf("  %-7s %s", fmt.Sprint(d.Percentile, "%"), r.time(*wait)))
	}
	for _, warning := range r.Warnings {
		lines = append(lines, "", "Warning: "+warning)
	}
	return lines
}

// time writes a time that is in seconds for packets, and in intervals for counts.
func (r *Report) time(t float64) string {
	if r.units.Seconds == 0 {
		return r.units.FormatTime(t) + " intervals"
	}
	return r.units.FormatTime(t)
}
