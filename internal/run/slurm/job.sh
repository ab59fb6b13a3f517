#!/bin/bash
{{- range .Directives}}
#SBATCH {{.}}
{{- end}}

# One shard of an mgsim run or, with the argument "merge", the job that joins them.
dir={{quote .Dir}}
shards={{.Shards}}
submission={{.Token}}
slurm=$dir/{{.SlurmDir}}
mgsim=$slurm/{{.Program}}

log=shard-$SLURM_ARRAY_TASK_ID.log
[[ ${1-} != merge ]] || log=merge.log
exec >>"$slurm/$log" 2>&1

# Only the jobs of the latest submission may touch the folder.
if [[ $(cat "$slurm/{{.TokenFile}}") != "$submission" ]]; then
  echo "job $SLURM_JOB_ID does nothing: the folder has had a later submission"
  exit 2
fi

if [[ ${1-} == merge ]]; then
  parts=()
  for ((i = 0; i < shards; i++)); do parts+=("$dir/{{.ShardsDir}}/$i"); done
  exec "$mgsim" merge --out "$dir" "${parts[@]}"
fi

# Slurm signals this shell alone, so the program runs in the background and the
# signal is passed on. It then saves and exits with 75. USR1 warns of the time
# limit; TERM is scancel or pre-emption.
pid= signalled= terminated=
stop() { signalled=1; [[ -z $pid ]] || kill -TERM "$pid" 2>/dev/null; }
trap stop USR1
trap 'terminated=1; stop' TERM
"$mgsim" run "$dir/{{.StudyFile}}" --out "$dir/{{.ShardsDir}}/$SLURM_ARRAY_TASK_ID" \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" --workers "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" &
pid=$!
[[ -z $signalled ]] || stop
while
  signalled=
  wait "$pid"
  status=$?
  [[ -n $signalled ]] && ((status > 128)) # a signal cut the wait short
do :; done
pid=
((status == 75 || status == 143)) || exit "$status" # 143 is TERM before the program could handle it

# These variables would hide the task from squeue, or send it to another cluster.
unset "${!SQUEUE_@}" "${!SCONTROL_@}" SLURM_CLUSTERS
task=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# task_state prints nothing if Slurm does not answer.
task_state() {
  squeue --noheader --states=all --jobs="$task" --format=%T ||
    scontrol --oneliner show job "$task" | sed -n 's/.* JobState=\([A-Z_]*\).*/\1/p'
}

# A task that was cancelled, or that Slurm requeues itself, is no longer running. If
# Slurm does not say, the signal tells. The pauses fit into the shortest warning.
for pause in 0 1 2 4 8; do
  sleep "$pause"
  state=$(task_state)
  if [[ $state == RUNNING || -z $state && -z $terminated ]]; then
    scontrol requeue "$task" && exit 75
  elif [[ -n $state ]]; then
    exit 75
  fi
done
echo "task $task has saved, but could not be requeued; submit again to go on"
exit 75
