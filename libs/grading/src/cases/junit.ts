// JUnit's XML, as GoogleTest, pytest and most other frameworks write it.
import { SaxesParser } from 'saxes';
import type { ReportedCase } from './reported-case.js';

const FAILURES = ['failure', 'error'];

interface OpenCase {
  readonly attributes: Readonly<Record<string, string>>;
  /** The names of the elements in it. */
  readonly elements: string[];
  readonly messages: string[];
}

function caseOf({ attributes, elements, messages }: OpenCase): ReportedCase {
  const { classname, name = '', status } = attributes;
  // GoogleTest marks a disabled case by an attribute alone.
  const isSkipped = elements.includes('skipped') || status === 'notrun' || status === 'disabled';
  return {
    name: classname ? `${classname}.${name}` : name,
    aliases: [name],
    status: elements.some((each) => FAILURES.includes(each))
      ? 'failed'
      : isSkipped
        ? 'skipped'
        : 'passed',
    message: messages.join('\n'),
  };
}

/** Throws for XML that is not well formed. The parser expands no entity that a document defines. */
export function parseJunit(text: string): ReportedCase[] {
  const cases: ReportedCase[] = [];
  let open: OpenCase | undefined;
  let needsText = false;
  const onText = (content: string): void => void (needsText && open?.messages.push(content));

  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    if (name === 'testcase') {
      open = { attributes, elements: [], messages: [] };
    } else if (name === 'skipped' || FAILURES.includes(name)) {
      open?.elements.push(name);
      open?.messages.push(attributes.message ?? '');
      needsText = !attributes.message;
    }
  });
  parser.on('text', onText);
  parser.on('cdata', onText);
  parser.on('closetag', ({ name }) => {
    needsText = false;
    if (name === 'testcase' && open) {
      cases.push(caseOf(open));
      open = undefined;
    }
  });
  parser.write(text.trimStart()).close();
  return cases;
}
