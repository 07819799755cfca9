export { formatResult, REPORT_FORMATS, type ReportFormat } from './formats.js';
export { counted } from './numbers.js';
export { STYLE as REPORT_STYLE } from './page.js';
export { studentPage } from './student-page.js';
export { isReleased, RELEASES, studentView, type Release } from './student-view.js';
export { rowOf, summarize, type Summary } from './summary.js';
export { csvLine } from './tables.js';
export { writeReports, type ReportOptions } from './write-reports.js';
