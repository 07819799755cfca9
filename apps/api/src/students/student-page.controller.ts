// The page behind a student's link, and its files, which tools/bundle.ts bundles from apps/student-page.
import { Controller, Get, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { BundledFiles, setPageHeaders } from '../http/pages.js';

/** Its addresses are relative, so that a proxy may serve it below a path. */
const PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <meta name="robots" content="noindex" />
  <title>Submit your work</title>
  <link rel="icon" href="console/icon.svg" />
  <link rel="stylesheet" href="submit/main.css" />
  <script type="module" src="submit/main.js"></script>
  <body><noscript>Turn on JavaScript to submit your work here.</noscript></body>
</html>
`;

@Controller('submit')
export class StudentPageController {
  private readonly files = new BundledFiles('dist/apps/student-page/bundle', [
    'main.js',
    'main.css',
  ]);

  @Get()
  page(@Res({ passthrough: true }) reply: FastifyReply): string {
    setPageHeaders(reply, ["style-src 'self'"]);
    return PAGE;
  }

  @Get(':name')
  file(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    return this.files.send(name, reply);
  }
}
