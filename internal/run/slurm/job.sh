#!/bin/bash
#SBATCH --job-name=mgsim
#SBATCH --array=0-{{.Last}}
#SBATCH --time={{.Minutes}}
#SBATCH --signal=B:USR1@{{.Warning}}
#SBATCH --requeue
#SBATCH --open-mode=append

# One shard of an mgsim run or, with the argument "merge", the job that joins them.
dir={{quote .Dir}}
shards={{.Shards}}
mgsim=$dir/slurm/mgsim

if [[ ${1-} == merge ]]; then
  parts=()
  for ((i = 0; i < shards; i++)); do parts+=("$dir/shards/$i"); done
  exec "$mgsim" merge --out "$dir" "${parts[@]}" >>"$dir/slurm/merge.log" 2>&1
fi
exec >>"$dir/slurm/shard-$SLURM_ARRAY_TASK_ID.log" 2>&1

# Slurm signals this shell alone, so the program runs in the background and the
# signal is passed on. It then saves and exits with 75.
stop() { stopped=1; [[ -z ${pid-} ]] || kill -TERM "$pid" 2>/dev/null; }
trap stop USR1 TERM
"$mgsim" run "$dir/{{.Scenario}}" --out "$dir/shards/$SLURM_ARRAY_TASK_ID" \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" --workers "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" &
pid=$!
[[ -z ${stopped-} ]] || stop
while
  stopped=
  wait "$pid"
  status=$?
  [[ -n $stopped ]] && ((status > 128)) # a signal cut the wait short
do :; done
((status == 75 || status == 143)) || exit "$status"

# A job that was cancelled, or that Slurm requeues itself, is no longer running.
if [[ $(squeue --noheader --jobs="${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" --format=%T) == RUNNING ]]; then
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit 75
