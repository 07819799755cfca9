import { Module } from '@nestjs/common';
import { Grading, StudentService } from '#grading-worker';
import { Store } from '#store';
import { GradingModule } from '../grading/grading.module.js';
import { StoreModule } from '../store/store.module.js';
import { StudentPageController } from './student-page.controller.js';
import { StudentsController } from './students.controller.js';

@Module({
  imports: [StoreModule, GradingModule],
  controllers: [StudentPageController, StudentsController],
  providers: [
    {
      provide: StudentService,
      inject: [Store, Grading],
      useFactory: (store: Store, grading: Grading) => new StudentService(store, grading),
    },
  ],
})
export class StudentsModule {}
