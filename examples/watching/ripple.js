// A task starts when the one before it ends, so one edit moves all that depend on it.
import { formatChanges, watch } from 'changecheck';

const tasks = {
  design: { start: 0, days: 2, after: null },
  build: { start: 2, days: 5, after: 'design' },
  ship: { start: 7, days: 1, after: 'build' },
};

const watcher = watch(tasks, { maxRounds: 20 });
watcher.on((changes) => {
  const edited = new Set(changes.map(({ path }) => path[0]));
  for (const [name, task] of Object.entries(tasks)) {
    const before = tasks[task.after];
    if (before && (edited.has(name) || edited.has(task.after))) {
      task.start = before.start + before.days;
    }
  }
});

console.log(formatChanges(watcher.step(() => (tasks.design.days = 4))));

try {
  watcher.step(() => (tasks.design.after = 'ship'));
} catch (error) {
  console.log(error.code, error.message);
}
