// Package progress shows how far a job is: as a bar on a terminal, and as plain
// lines in a log.
package progress

import (
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const barSteps = 1000

// Meter shows the progress of one job. It is not safe for concurrent use.
type Meter struct {
	w     io.Writer
	bar   *progressbar.ProgressBar // nil in a log
	began time.Time
	next  time.Duration // when the log's next line is due
}

// New returns a meter that writes to w. Faults in writing are ignored: a closed
// terminal must not stop a job.
func New(w io.Writer) *Meter {
	m := &Meter{w: w, began: time.Now(), next: time.Second}
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		m.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionClearOnFinish())
	}
	return m
}

// Show reports the share that is done, with a few words. Call it several times a
// second; a log gets a line after 1, 2, 4, … seconds, and then every ten minutes.
func (m *Meter) Show(share float64, words string) {
	if m.bar != nil {
		m.bar.Describe(words)
		_ = m.bar.Set(min(int(share*barSteps), barSteps-1))
	} else if elapsed := time.Since(m.began); elapsed >= m.next {
		m.next = elapsed + min(elapsed, 10*time.Minute)
		fmt.Fprintf(m.w, "%5.1f%%  %s\n", 100*share, words)
	}
}

// Close removes the bar.
func (m *Meter) Close() {
	if m.bar != nil {
		_ = m.bar.Finish()
	}
}

// Count writes a large number briefly, as users type it: 2.5e9.
func Count(x float64) string {
	if x < 1e5 && x == math.Floor(x) {
		return fmt.Sprint(x)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e").Replace(fmt.Sprintf("%.3g", x))
}

// Span writes a number of seconds roughly: 40s, 3m20s, 5h10m, 12 days.
func Span(seconds float64) string {
	const day = 24 * 3600
	switch whole := time.Duration(min(seconds, 3*day)+0.5) * time.Second; {
	case seconds >= 3*day:
		return Count(math.Round(seconds/day)) + " days"
	case whole >= time.Hour:
		return strings.TrimSuffix(whole.Round(time.Minute).String(), "0s")
	default:
		return whole.String()
	}
}
