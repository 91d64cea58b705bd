import 'reflect-metadata';
import {
  Body,
  ConflictException,
  Controller,
  Get,
  Inject,
  Injectable,
  Module,
  NotFoundException,
  type OnApplicationShutdown,
  Param,
  ParseIntPipe,
  Post,
  type Provider,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { SessionFactory } from 'tybatis';
import { Mapper, SelectMany, Transactional } from 'tybatis/decorators';
import { FruitsMapper } from '../shop/mappers.generated';
import { type NewOrder, openShop, OutOfStock, placeOrder } from '../shop/shop';

const DATABASE = Symbol('database');
const FRUITS = Symbol('fruits');

@Mapper('customers')
class Customers {
  @SelectMany('select distinct customer from tybatis_order order by customer', { resultType: 'string' })
  names!: () => Promise<string[]>;
}

@Injectable()
class Orders {
  constructor(@Inject(DATABASE) private readonly database: SessionFactory) {}

  @Transactional({ retries: 3 })
  place(order: NewOrder): Promise<number> {
    return placeOrder(this.database, order);
  }
}

@Controller()
class ShopController {
  constructor(
    @Inject(FRUITS) private readonly fruits: FruitsMapper,
    @Inject(Customers) private readonly customers: Customers,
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

const mappers: Provider[] = [
  { provide: DATABASE, useFactory: () => openShop() },
  { provide: FRUITS, inject: [DATABASE], useFactory: (database: SessionFactory) => database.getMapper(FruitsMapper) },
  { provide: Customers, inject: [DATABASE], useFactory: (database: SessionFactory) => database.getMapper(Customers) },
];

@Module({ controllers: [ShopController], providers: [...mappers, Orders] })
class ShopModule implements OnApplicationShutdown {
  constructor(@Inject(DATABASE) private readonly database: SessionFactory) {}

  onApplicationShutdown(): Promise<void> {
    return this.database.close();
  }
}

async function main(): Promise<void> {
  const app = await NestFactory.create(ShopModule, new FastifyAdapter());
  await app.enableShutdownHooks().listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
}

void main();
