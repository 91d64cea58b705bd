import 'reflect-metadata';
import { join } from 'node:path';
import {
  Body,
  ConflictException,
  Controller,
  Get,
  Inject,
  Injectable,
  Module,
  NotFoundException,
  type OnModuleInit,
  Param,
  ParseIntPipe,
  Post,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { SessionFactory } from 'tybatis';
import { Mapper, SelectMany, Transactional } from 'tybatis/decorators';
import { InjectMapper, InjectSessionFactory, TybatisModule } from 'tybatis/nest';
import { FruitsMapper } from '../shop/mappers.generated';
import { type NewOrder, OutOfStock, placeOrder } from '../shop/shop';

@Mapper('customers')
class Customers {
  @SelectMany('select distinct customer from tybatis_order order by customer', { resultType: 'string' })
  names!: () => Promise<string[]>;
}

@Injectable()
class Orders {
  constructor(@InjectSessionFactory() private readonly database: SessionFactory) {}

  @Transactional({ retries: 3 })
  place(order: NewOrder): Promise<number> {
    return placeOrder(this.database, order);
  }
}

@Controller()
class ShopController {
  constructor(
    @InjectMapper(FruitsMapper) private readonly fruits: FruitsMapper,
    @InjectMapper(Customers) private readonly customers: Customers,
    @Inject(Orders) private readonly orders: Orders,
  ) {}

  @Get('fruits/:id')
  async fruit(@Param('id', ParseIntPipe) id: number): Promise<object> {
    return (await this.fruits.byId(id)) ?? Promise.reject(new NotFoundException());
  }

  @Get('customers')
  names(): Promise<string[]> {
    return this.customers.names();
  }

  @Post('orders')
  async order(@Body() order: NewOrder): Promise<object> {
    try {
      return { id: await this.orders.place(order) };
    } catch (error) {
      throw error instanceof OutOfStock ? new ConflictException(error.message) : error;
    }
  }
}

@Module({
  imports: [
    TybatisModule.forRoot({
      url: process.env.DATABASE_URL || 'sqlite::memory:',
      mappers: join(__dirname, '../../mapper'),
    }),
    TybatisModule.forFeature([FruitsMapper, Customers]),
  ],
  controllers: [ShopController],
  providers: [Orders],
})
class ShopModule implements OnModuleInit {
  constructor(@InjectSessionFactory() private readonly database: SessionFactory) {}

  async onModuleInit(): Promise<void> {
    await this.database.update('schema.create');
  }
}

async function main(): Promise<void> {
  const app = await NestFactory.create(ShopModule, new FastifyAdapter());
  await app.enableShutdownHooks().listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
}

void main();
