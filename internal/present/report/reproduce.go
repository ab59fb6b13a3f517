package report

import (
	"fmt"
	"slices"
	"strings"

	"mgsim/engine"
	"mgsim/internal/base/version"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// runCommands completes the start of a `mgsim run` command, with the given flags for
// the scenario's own seed. They leave the result in the folder again.
func runCommands(p campaign.Plan, start, own string, replicasSwept bool) []string {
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
func seedWords(p campaign.Plan, own uint64) string {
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
	about := seedWords(r.plan, r.scenario.Seed)
	if r.result != nil {
		// The file may ask for more than the result holds, while a run is being extended.
		replicas := r.result.Replicas
		if r.plan.Shard.Count > 0 || len(r.plan.Merged) > 0 {
			replicas = r.scenario.Replicas
		}
		commands = runCommands(r.plan, "mgsim run "+result.ScenarioFile+" --horizon "+exactly(r.result.Horizon),
			fmt.Sprintf(" --replicas %d --seed %d", replicas, r.scenario.Seed), false)
		if !r.result.Complete {
			about += " This run is unfinished, and the command gives the finished one."
		}
	}
	if len(r.deep) > 0 {
		var at []float64
		for _, l := range r.deep {
			at = append(at, l.X)
		}
		commands = append(commands, "mgsim tail "+result.ScenarioFile+" --at "+levelList(at)+" --out again")
		about += " Deep-tail estimates also depend on the precision and the time that they were given; they recur within their intervals."
	}
	return reproduce(about, commands, result.ScenarioFile, r.scenario.TOML())
}

func (s *sweep) reproduceSection() section {
	start, about := "mgsim run "+folder.SweepFile, seedWords(s.plan, s.points[0].Seed)
	if u := s.plan.Until; u != nil {
		start += " --until " + exactly(u.Precision) + " --at " + levelList(u.At)
	}
	if slices.Contains(s.study.Keys, "run.seed") {
		about = "The seed is swept."
	}
	return reproduce(about, runCommands(s.plan, start, "", slices.Contains(s.study.Keys, "run.replicas")), folder.SweepFile, s.file)
}

func reproduce(about string, commands []string, file string, content []byte) section {
	return section{
		Heading: "To reproduce",
		Text: []string{fmt.Sprintf("Written by mgsim %s, with stream version %d. "+
			"A finished run does not depend on the machine, the number of workers or interruptions. %s",
			version.String(), engine.StreamVersion, about)},
		Code: []listing{
			{"In this page's folder, or beside a copy of the file below:", strings.Join(commands, "\n")},
			{file + ":", string(content)},
		},
	}
}
