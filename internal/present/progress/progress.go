// Package progress shows how far a job is: as a bar on a terminal, and as plain
// lines in a log.
package progress

import (
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"mgsim/internal/base/terminal"
)

const (
	barSteps   = 1000 // so that the bar can move by 0.1%
	barColumns = 20
	// barFrame is what the bar takes beside its words: its columns, its edges and the percentage.
	barFrame = barColumns + 10

	// A log gets a line after 1, 2, 4, … seconds, and then every ten minutes, so that
	// a short job writes none and a night's run a screenful.
	firstLine  = time.Second
	longestGap = 10 * time.Minute

	// leastWatch is how long a meter watches a job before it tells the time left.
	leastWatch = 500 * time.Millisecond
)

// Meter shows the progress of one job. What it shows never falls. It is safe for
// concurrent use.
type Meter struct {
	mutex   sync.Mutex
	w       io.Writer
	bar     *progressbar.ProgressBar // nil in a log
	elapsed func() time.Duration

	share    float64       // the largest so far
	first    *reading      // nil before any report
	nextLine time.Duration // when the log's next line is due
}

// reading is the share that was done at some time.
type reading struct {
	at    time.Duration
	share float64
}

// New returns a meter that writes to w. Faults in writing are ignored: a closed
// terminal must not stop a job.
func New(w io.Writer) *Meter {
	began := time.Now()
	m := &Meter{w: w, nextLine: firstLine, elapsed: func() time.Duration { return time.Since(began) }}
	if terminal.Redraws(w) {
		m.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(terminal.Raw(w)),
			progressbar.OptionSetWidth(barColumns),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd(),
			progressbar.OptionClearOnFinish())
	}
	return m
}

// Show reports the share of the whole job that is done, with a few words, to which it
// adds the time left. Call it several times a second.
func (m *Meter) Show(share float64, words string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.advance(share)
	if seconds, known := m.secondsLeft(); known {
		words = strings.TrimPrefix(words+", "+Span(seconds)+" left", ", ")
	}
	m.draw(words)
}

// ShowPace is Show for a job whose words already tell the time left.
func (m *Meter) ShowPace(share float64, words string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.advance(share)
	m.draw(words)
}

func (m *Meter) advance(share float64) {
	if share > m.share { // which NaN is not
		m.share = min(share, 1)
	}
	if m.first == nil {
		m.first = &reading{at: m.elapsed(), share: m.share}
	}
}

// secondsLeft carries on the mean pace since the first report. What was done by then
// does not count, since a resumed job finds it done.
func (m *Meter) secondsLeft() (seconds float64, known bool) {
	watched, gained := m.elapsed()-m.first.at, m.share-m.first.share
	if watched < leastWatch || gained <= 0 {
		return 0, false
	}
	return watched.Seconds() * (1 - m.share) / gained, true
}

func (m *Meter) draw(words string) {
	if m.bar != nil {
		if columns := terminal.Width(m.w); columns > 0 {
			words = terminal.Shorten(words, columns-barFrame) // a line that wraps cannot be drawn again
		}
		m.bar.Describe(terminal.Plain(words))
		_ = m.bar.Set(min(int(m.share*barSteps), barSteps-1)) // a full bar would remove itself
		return
	}
	if elapsed := m.elapsed(); elapsed >= m.nextLine {
		m.nextLine = elapsed + min(elapsed, longestGap)
		fmt.Fprintf(m.w, "%5.1f%%  %s\n", 100*m.share, terminal.Plain(words))
	}
}

// Close removes the bar.
func (m *Meter) Close() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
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
	if seconds >= 3*day {
		return Count(math.Round(seconds/day)) + " days"
	}
	whole := time.Duration(math.Round(seconds)) * time.Second
	if whole >= time.Hour {
		return strings.TrimSuffix(whole.Round(time.Minute).String(), "0s")
	}
	return whole.String()
}
