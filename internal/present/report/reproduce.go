package report

import (
	"fmt"
	"slices"
	"strings"

	"mgsim/engine"
	"mgsim/internal/base/version"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// runCommands completes the start of a `mgsim run` command, with the given flags for
// the scenario's own seed. They leave the result in the folder again.
func runCommands(p folder.Plan, start, own string, replicasSwept bool) []string {
	if p.Shard.Count > 0 {
		own += fmt.Sprintf(" --shard %d/%d", p.Shard.Index, p.Shard.Count)
	}
	if len(p.Merged) == 0 {
		return []string{start + own + " --out again"}
	}
	commands, merge := []string{start + own + " --out again-0"}, "mgsim merge again-0"
	for i, m := range p.Merged {
		flags := fmt.Sprintf(" --replicas %d", m.Replicas)
		if replicasSwept {
			flags = ""
		}
		commands = append(commands, fmt.Sprintf("%s%s --seed %d --out again-%d", start, flags, m.Seed, i+1))
		merge += fmt.Sprint(" again-", i+1)
	}
	return append(commands, merge+" --out again")
}

// seedWords names the scenario's own seed and the merged ones.
func seedWords(p folder.Plan, own uint64) string {
	if len(p.Merged) == 0 {
		return fmt.Sprint("The seed is ", own, ".")
	}
	text := fmt.Sprint("The seeds are ", own)
	for _, m := range p.Merged {
		text += fmt.Sprint(", ", m.Seed)
	}
	return text + "."
}

func levelList(levels []float64) string {
	words := make([]string, len(levels))
	for i, x := range levels {
		words[i] = exactly(x)
	}
	return strings.Join(words, ",")
}

func (r *run) reproduceSection() section {
	var commands []string
	about := seedWords(r.Plan, r.Seed)
	if r.Result != nil {
		// The file may ask for more than the result holds, while a run is being extended.
		replicas := r.Result.Replicas
		if r.Plan.Shard.Count > 0 || len(r.Plan.Merged) > 0 {
			replicas = r.Replicas
		}
		start := "mgsim run " + folder.ScenarioFile + " --horizon " + exactly(r.Result.Horizon)
		commands = runCommands(r.Plan, start, fmt.Sprintf(" --replicas %d --seed %d", replicas, r.Seed), false)
		if !r.Result.Complete {
			about += " This run is unfinished, and the command gives the finished one."
		}
	}
	if deep := r.deepCommands(); len(deep) > 0 {
		commands = append(commands, deep...)
		about += " Deep-tail estimates also depend on the precision and the time that they were given; " +
			"they recur within their intervals."
	}
	return reproduce(about, commands, folder.ScenarioFile, r.TOML())
}

// deepCommands returns a `mgsim tail` command for each list of deep estimates.
func (r *run) deepCommands() []string {
	var commands []string
	for _, key := range result.Keys() {
		var at []float64
		for _, l := range r.Deep.List(key) {
			at = append(at, l.X)
		}
		command := "mgsim tail " + folder.ScenarioFile
		if key != result.Tail {
			command += " --of " + key
		}
		if len(at) > 0 {
			commands = append(commands, command+" --at "+levelList(at)+" --out again")
		}
	}
	return commands
}

func (s *sweep) reproduceSection() section {
	plan := s.Plan
	plan.Merged = s.points[0].Plan.Merged // only the points know them
	start := "mgsim run " + folder.SweepFile
	if u := plan.Until; u != nil {
		start += " --until " + exactly(u.Precision) + " --at " + levelList(u.At)
	}
	about := seedWords(plan, s.points[0].Seed)
	if slices.Contains(s.Study.Keys, "run.seed") {
		about = "The seed is swept."
	}
	file, err := s.Study.TOML()
	if err != nil {
		file = []byte("# " + err.Error()) // the rest of the page is still of use
	}
	commands := runCommands(plan, start, "", slices.Contains(s.Study.Keys, "run.replicas"))
	return reproduce(about, commands, folder.SweepFile, file)
}

func reproduce(about string, commands []string, file string, content []byte) section {
	return section{
		Heading: "To reproduce",
		Text: []string{fmt.Sprintf("Written by mgsim %s, with stream version %d. "+
			"A finished run does not depend on the machine, the number of workers or interruptions. %s",
			version.String(), engine.StreamVersion, about)},
		Code: []listing{
			{Caption: "In this page's folder, or beside a copy of the file below:", Text: strings.Join(commands, "\n")},
			{Caption: file + ":", Text: string(content)},
		},
	}
}
