package sizing

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"mgsim/internal/base/input"
)

func newTable(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

// Print writes the answers for a terminal: in full for a single scenario, and else a row for each point.
func (s *Sweep) Print(w io.Writer) error {
	if len(s.Keys) == 0 {
		return s.Points[0].Print(w)
	}
	first := s.Points[0].Answer
	fmt.Fprintf(w, "Target: %s\n\n", first.target())
	table := newTable(w)
	fmt.Fprintf(table, "%s\tleast %s\tfrom\tto\tload\tmethod\n", strings.Join(s.Keys, "\t"), first.Sought)
	for _, p := range s.Points {
		for _, key := range s.Keys {
			fmt.Fprintf(table, "%s\t", p.Values[key])
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%.4g\t%s\n", p.format(p.Value()), p.format(p.Lo), p.format(p.Hi), p.Load, p.Method)
	}
	return table.Flush()
}

// Warnings returns those of all points, each named by its point if there are several.
func (s *Sweep) Warnings() (warnings []string) {
	for _, p := range s.Points {
		place := ""
		for _, key := range s.Keys {
			place += fmt.Sprintf("%s=%s: ", key, p.Values[key])
		}
		for _, warning := range p.Warnings {
			warnings = append(warnings, place+warning)
		}
	}
	return warnings
}

// Print writes the answer for a terminal.
func (a *Answer) Print(w io.Writer) error {
	if a.Trace != nil {
		fmt.Fprintf(w, "%s\n\n", strings.Join(a.Trace.Reading.Describe(), "\n"))
	}
	table := newTable(w)
	fmt.Fprintf(table, "Target\t%s\n", a.target())
	switch q := a.question; {
	case a.Sought == Buffer:
		fmt.Fprintf(table, "Capacity\t%s\n", a.question.formatAs(Capacity, a.Capacity))
	case a.Of == Delay:
	case q.GivenAsTime:
		fmt.Fprintf(table, "Buffer\t%s, or %s at this capacity\n", a.question.formatTime(q.Given), a.question.formatAs(Buffer, a.Buffer))
	default:
		fmt.Fprintf(table, "Buffer\t%s\n", a.question.formatAs(Buffer, a.Buffer))
	}
	fmt.Fprintf(table, "Least %s\t%s%s\n", a.Sought, a.format(a.Value()), a.interval())
	fmt.Fprintf(table, "Load\t%.4g\nMethod\t%s\n", a.Load, a.method())
	if a.Hi > a.Value() {
		fmt.Fprintf(table, "To be safe, build\t%s\n", a.safeLink())
	}
	if a.Trace != nil {
		fmt.Fprintf(table, "The trace's delay\tat %s: %s\n", a.format(a.Hi), a.traceDelay())
	}
	a.printOpinions(table)
	a.printAdvice(table)
	return table.Flush()
}

// safeLink words the link at the upper end of the range.
func (a *Answer) safeLink() string {
	q, text := a.question, a.format(a.Hi)+", the upper end"
	if a.Sought == Buffer {
		return text
	}
	capacity, buffer := q.link(a.Hi)
	text += fmt.Sprintf(": load %.4g", q.Scenario.Model.MeanRate()/capacity)
	if q.GivenAsTime && a.Of != Delay {
		text += ", buffer " + q.formatAs(Buffer, buffer)
	}
	return text
}

func (a *Answer) target() string {
	switch a.Of {
	case Loss:
		return fmt.Sprintf("at most %g of the work is lost", a.Target)
	case Delay:
		q := a.question
		limit := q.formatTime(*a.Delay)
		if *a.Delay != q.Given {
			limit += fmt.Sprintf(" (%s, rounded down to whole slots)", q.formatTime(q.Given))
		}
		return fmt.Sprintf("%.12g%% of the work waits at most %s", input.Tidy(100*(1-a.Target)), limit)
	}
	return fmt.Sprintf("P(Q > buffer) at most %g", a.Target)
}

func (a *Answer) interval() string {
	if a.Lo == a.Hi {
		return ""
	}
	if len(a.Models) > 0 || a.Trace != nil {
		return fmt.Sprintf(" (%s to %s, over all that the trace allows)", a.format(a.Lo), a.format(a.Hi))
	}
	return fmt.Sprintf(" (95%% interval %s to %s)", a.format(a.Lo), a.format(a.Hi))
}

func (a *Answer) method() string {
	switch a.Method {
	case DeepTail, PlainRun:
		return "simulation (" + a.Method + ")"
	case PeakRate:
		return "the capacity covers the peak rate, so no work has to wait"
	}
	return "the exact formula " + a.Method
}

func (a *Answer) printAdvice(w io.Writer) {
	fmt.Fprintf(w, "\nThe %s that other formulas would advise\n", a.Sought)
	for _, advice := range a.Advice {
		if advice.Value == nil {
			fmt.Fprintf(w, "  %s\t-  %s\n", advice.Name, advice.Why)
			continue
		}
		const digits = 5 // as many as the search by formula finds
		fmt.Fprintf(w, "  %s\t%s", advice.Name, a.format(input.Significant(*advice.Value, digits)))
		if a.Value() > 0 {
			fmt.Fprintf(w, " (%.3g times the answer)", *advice.Value/a.Value())
		}
		fmt.Fprintln(w)
	}
}

// format writes a value of the quantity sought.
func (a *Answer) format(value float64) string { return a.question.format(value) }
