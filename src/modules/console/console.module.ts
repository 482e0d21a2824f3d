import { Module } from '@nestjs/common';
import { ClientPackageController } from './client-package.controller.js';
import { ConsoleController } from './console.controller.js';

@Module({ controllers: [ClientPackageController, ConsoleController] })
export class ConsoleModule {}
