// A parent listens to one field of its child, whichever child that is.
import { ChangeChecker, formatChanges, watch } from 'changecheck';

class Job extends ChangeChecker {
  state = 'queued';
  progress = 0;
}

const parent = { child: new Job() };
const watcher = watch(parent);
watcher.on('child.state', (changes) => console.log(`  heard ${formatChanges(changes)}`));

console.log('another field changes');
watcher.step(() => (parent.child.progress = 50));
console.log('the state changes');
watcher.step(() => (parent.child.state = 'done'));
console.log('the child is swapped');
watcher.step(() => (parent.child = new Job()));
