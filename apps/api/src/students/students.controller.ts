// The requests of the students' page. These routes are all that a student's token reaches.
import {
  Controller,
  createParamDecorator,
  Get,
  Header,
  HttpCode,
  HttpStatus,
  Param,
  Post,
  Query,
  Req,
  Res,
} from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Passage } from '#checkpoints';
import {
  type AttemptProgress,
  type AttemptView,
  type Overview,
  StudentService,
} from '#grading-worker';
import type { StudentAccess } from '../auth/student-authenticator.js';
import { bodyOf } from '../http/streams.js';

const Student = createParamDecorator(
  (_data, context) => context.switchToHttp().getRequest<FastifyRequest>().callboxStudent,
);

@Controller('student')
export class StudentsController {
  constructor(private readonly students: StudentService) {}

  @Get()
  @Header('cache-control', 'no-store')
  overview(@Student() { student }: StudentAccess): Promise<Overview> {
    return this.students.overview(student);
  }

  @Post('attempts')
  @HttpCode(HttpStatus.OK)
  async submit(
    @Student() { student, tenant, signal }: StudentAccess,
    @Req() request: FastifyRequest,
  ): Promise<AttemptView> {
    const body = bodyOf(request);
    const passage = new Passage(signal, () => undefined);
    try {
      return await this.students.submit(tenant, student, passage.carry(body));
    } finally {
      passage.end();
    }
  }

  @Get('attempts/:id')
  @Header('cache-control', 'no-store')
  progress(
    @Student() { student, signal }: StudentAccess,
    @Param('id') id: string,
    @Query('known') known: string | undefined,
  ): Promise<AttemptProgress> {
    return this.students.progress(student, id, known, signal);
  }

  @Get('attempts/:id/feedback')
  async feedback(
    @Student() { student }: StudentAccess,
    @Param('id') id: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Buffer> {
    const page = await this.students.feedback(student, id);
    void reply
      .type('text/html; charset=utf-8')
      .headers({ 'content-encoding': 'gzip', 'cache-control': 'no-store' });
    return page;
  }
}
