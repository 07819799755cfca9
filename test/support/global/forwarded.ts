import { servePairForTests } from '../engines.js';

export default servePairForTests;
