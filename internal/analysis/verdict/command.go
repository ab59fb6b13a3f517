package verdict

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"mgsim/internal/run/result"
)

// Command is the words of a command line, with each flag's value as a word of its own.
type Command []string

// with returns the command with a flag set to a value.
func (c Command) with(flag, value string) Command {
	changed := slices.Clone(c)
	at := slices.Index(c, flag)
	if at < 0 {
		return append(changed, flag, value)
	}
	changed[at+1] = value
	return changed
}

// needsNoQuotes matches the words that a shell leaves alone.
var needsNoQuotes = regexp.MustCompile(`^[\w./=+%:,-]+$`)

// String returns the command as it is typed in a POSIX shell.
func (c Command) String() string {
	words := slices.Clone(c)
	for i, word := range words {
		if !needsNoQuotes.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

// suggest adds to an inconclusive verdict the command that would settle it, and what that does.
func (v *Verdict) suggest(c Command, effect string) {
	v.Command = c.String()
	v.Reason += fmt.Sprintf("; `%s` %s", v.Command, effect)
}

// suggestValidate serves a verdict from stored estimates.
func (c *comparison) suggestValidate() {
	command := Command{"mgsim", "validate", "DIR"}
	if c.Of != result.Tail {
		command = command.with("--of", c.Of)
	}
	if c.lacks != lacksNothing {
		c.suggest(command, "samples further")
	}
}

// moreTime is by how much a suggested --for exceeds one that was too short. It narrows an interval to a third.
const moreTime = 10

// suggestNext serves a verdict of an Examiner, which had the given time and options.
func (v *Verdict) suggestNext(asked Command, stop stop, limit time.Duration, o Options) {
	if v.lacks == lacksNothing || asked == nil {
		return
	}
	switch {
	case stop == notAskedFor:
		v.suggest(asked.with("--of", v.Of), "samples further")
	case stop == outOfTime:
		v.suggest(asked.with("--for", shortDuration(max(moreTime*limit, DefaultTime))), "samples further")
	case v.lacks == lacksDepth && v.IsUsers() && !v.IsNumber() && len(v.Points) > 0:
		deepest := fmt.Sprint(v.Points[len(v.Points)-1].X)
		v.suggest(asked.with("--kind", approximationKind).with("--from", deepest), "judges it at the deepest level")
	default:
		// Halfway from 1 at most, since a tolerance is a share.
		wider := min(2*o.tolerance(), (1+o.tolerance())/2)
		v.suggest(asked.with("--tolerance", fmt.Sprintf("%.4g", wider)), "asks less, since no more can be sampled")
	}
}

// shortDuration writes 10m for 10m0s.
func shortDuration(d time.Duration) string {
	text := d.Round(time.Second).String()
	if strings.HasSuffix(text, "m0s") {
		return strings.TrimSuffix(text, "0s")
	}
	return text
}
