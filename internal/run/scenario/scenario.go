// Package scenario turns TOML files, built-in names, --set overrides and models
// built in Go into checked models and run settings.
//
// Text is decoded (decode.go, tidy.go), overridden (set.go) and expanded into the
// points of its sweep (grid.go, sweep.go). Each point is then read against the
// tables of keys (keys.go, build.go, law.go).
package scenario

import (
	"cmp"
	"crypto/sha256"
	"encoding"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/units"
	"mgsim/model"
)

// Limits on the size of a run.
const (
	MaxHorizon  = 1e15 // below 2^53, so that a count of slots is exact as a float64
	MaxReplicas = 10_000
	maxLevel    = 1e18 // below 2^63
	maxDeep     = 1e60 // the furthest level of the deep estimator
	maxLevels   = 1000
	maxPoints   = 10_000
)

const (
	defaultHorizon  = 1e9
	defaultReplicas = 16
)

// Scenario is one model with the settings of its run. All its numbers are in the
// model's own units of time and work.
type Scenario struct {
	Name  string
	Model model.Model

	Horizon  float64 // counted slots or time units per replica, after the warm-up
	Replicas int
	Seed     uint64
	Warmup   float64
	Empty    bool      // sources begin idle, not in their stationary state
	Levels   []float64 // extra levels, rising
	Deep     float64   // the level to which the deep estimator carries the curve on; 0 is off

	Units      units.System // zero without [units]
	BufferTime float64      // if the buffer was given as a time at the capacity, that time; else 0
	Fit        *Fit         // nil without [fit]

	queue     []setting          // as resolved: defaults filled in, one spelling
	sources   [][]setting        // likewise
	hashed    []byte             // the state of the hash after those, which may be megabytes long
	converted map[string]float64 // the values that had a unit, by their dotted keys
}

// setting is a key with its resolved value, as TOML.
type setting struct {
	key, value string
	written    string // what a saved file has in place of the value, if anything
}

// TOML returns the scenario as resolved, in a form that Parse reads back unchanged.
func (s *Scenario) TOML() []byte {
	var text []byte
	section := func(header string, settings []setting) {
		if len(settings) > 0 {
			text = fmt.Appendf(text, "\n%s\n", header)
		}
		for _, v := range settings {
			text = fmt.Appendf(text, "%s = %s\n", v.key, cmp.Or(v.written, v.value))
		}
	}
	section("[units]", s.unitSettings())
	section("[queue]", s.queue)
	for _, source := range s.sources {
		section("[[source]]", source)
	}
	run := append([]setting{
		{key: "horizon", value: formatNumber(s.Horizon)},
		{key: "replicas", value: strconv.Itoa(s.Replicas)},
		{key: "seed", value: strconv.FormatUint(s.Seed, 10)},
	}, s.pathSettings()...)
	if s.Deep > 0 {
		run = append(run, setting{key: "deep", value: formatNumber(s.Deep)})
	}
	section("[run]", run)
	if s.Fit != nil {
		text = fmt.Appendf(text, "\n%s", s.Fit.TOML())
	}
	return text[1:] // without the first blank line
}

func (s *Scenario) unitSettings() []setting {
	all := []setting{
		{key: "time", value: quote(s.Units.Time)},
		{key: "work", value: quote(s.Units.Work)},
		{key: "packet", value: quote(s.Units.Packet)},
	}
	return slices.DeleteFunc(all, func(v setting) bool { return v.value == quote("") })
}

// pathSettings returns those under [run] that shape the counts of a replica.
func (s *Scenario) pathSettings() []setting {
	start := "stationary"
	if s.Empty {
		start = "empty"
	}
	return []setting{
		{key: "warmup", value: formatNumber(s.Warmup)},
		{key: "start", value: quote(start)},
		{key: "levels", value: formatList(s.Levels)},
	}
}

// under returns a table's settings with their dotted keys.
func under(table string, settings []setting) []setting {
	full := make([]setting, len(settings))
	for i, v := range settings {
		full[i] = setting{key: table + "." + v.key, value: v.value}
	}
	return full
}

// modelSettings returns those of the queue and the sources, with their dotted keys.
func (s *Scenario) modelSettings() []setting {
	all := under("queue", s.queue)
	for i, source := range s.sources {
		all = append(all, under(fmt.Sprint("source.", i), source)...)
	}
	return all
}

// identity returns the settings that Hash covers.
func (s *Scenario) identity() []setting {
	return append(s.modelSettings(), under("run", s.pathSettings())...)
}

func writeSettings(w io.Writer, settings []setting) {
	for _, v := range settings {
		fmt.Fprintf(w, "%s=%s\n", v.key, v.value)
	}
}

// hashModel does the part of Hash that cannot change.
func (s *Scenario) hashModel() {
	hash := sha256.New()
	writeSettings(hash, s.modelSettings())
	s.hashed, _ = hash.(encoding.BinaryMarshaler).MarshalBinary() // never fails
}

// Hash identifies the model: it is equal for scenarios whose replicas may be pooled.
// It leaves out horizon, replicas, seed, deep, [units] and [fit]. Checkpoints store
// it, so a key added later must enter it only when set.
func (s *Scenario) Hash() string {
	hash := sha256.New()
	// This fails only for a Scenario that was not read, which has no settings to hash.
	_ = hash.(encoding.BinaryUnmarshaler).UnmarshalBinary(s.hashed)
	writeSettings(hash, under("run", s.pathSettings()))
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// Difference describes the first setting that makes the hashes of here and there
// differ, or returns "".
func Difference(here, there *Scenario) string {
	ours, theirs := here.identity(), there.identity()
	valueHere, valueThere := byKey(ours), byKey(theirs)
	for _, v := range slices.Concat(ours, theirs) {
		x, y := cmp.Or(valueHere[v.key], "not set"), cmp.Or(valueThere[v.key], "not set")
		if x != y {
			return fmt.Sprintf("%s is %s there and %s here", v.key, excerpt(y, x), excerpt(x, y))
		}
	}
	return ""
}

func byKey(settings []setting) map[string]string {
	values := map[string]string{}
	for _, v := range settings {
		values[v.key] = v.value
	}
	return values
}

// excerpt shortens a long value, such as a table, to where it first differs from another.
func excerpt(value, other string) string {
	const longest, margin = 200, 40
	if len(value) <= longest {
		return value
	}
	same := 0
	for same < min(len(value), len(other)) && value[same] == other[same] {
		same++
	}
	return "…" + value[max(same-margin, 0):min(same+margin, len(value))] + "…"
}

// formatNumber writes a number as TOML. Hashes depend on its form.
func formatNumber(x float64) string {
	if x == float64(int64(x)) && x <= MaxHorizon {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func formatList(values []float64) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = formatNumber(v)
	}
	return "[" + strings.Join(words, ", ") + "]"
}
