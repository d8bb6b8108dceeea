// Runs first in a wrapped Node program. Node queues what a full pipe refuses and drops the queue at exit,
// so make it wait, as it does for a file or a terminal. Pipes between the command's own processes stay as they are.
import { makeBlocking } from './blocking.ts';
import { mayLeadToWrapper } from './enclosing.ts';

if (mayLeadToWrapper(1)) makeBlocking(process.stdout);
if (mayLeadToWrapper(2)) makeBlocking(process.stderr);
