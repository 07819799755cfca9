export { formatResult, REPORT_FORMATS, type ReportFormat } from './formats.js';
export { isReleased, RELEASES, studentView, type Release } from './student-view.js';
export { rowOf, summarize, type Summary } from './summary.js';
export { writeReports, type ReportOptions } from './write-reports.js';
