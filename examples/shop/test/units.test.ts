import { testUnit } from 'tenon-di/testing';
import { OrderController } from '../src/controllers.js';
import { CurrentUser } from '../src/current-user.js';
import { OrderRepository, ProductRepository } from '../src/repositories.js';
import { OrderService, Shipping } from '../src/services.js';

describe('OrderService', () => {
  async function withProductsAt(cents: number) {
    const tested = await testUnit(OrderService, { fn: jest.fn, real: [Shipping] });
    tested.mockOf(ProductRepository).lock.mockImplementation(async (sku) => ({ sku, cents, stock: 10 }));
    return tested;
  }

  it.each([
    [4999, 5499],
    [5000, 5000],
  ])('charges for goods of %i cents a total of %i', async (price, cents) => {
    const { unit, mockOf } = await withProductsAt(price);
    const items = [{ sku: 'saw', quantity: 1 }];

    await unit.place('ada', items);
    expect(mockOf(OrderRepository).add).toHaveBeenCalledWith({ customer: 'ada', items, cents });
  });

  it('locks products in one sequence, whatever the order lists first', async () => {
    const { unit, mockOf } = await withProductsAt(100);

    await unit.place('ada', [
      { sku: 'saw', quantity: 1 },
      { sku: 'chisel', quantity: 1 },
    ]);
    expect(mockOf(ProductRepository).lock.mock.calls).toEqual([['chisel'], ['saw']]);
  });

  it('sells the last of its stock, and no more', async () => {
    const { unit, mockOf } = await withProductsAt(100);

    await expect(unit.place('ada', [{ sku: 'saw', quantity: 11 }])).rejects.toMatchObject({ status: 409 });
    await unit.place('ada', [{ sku: 'saw', quantity: 10 }]);
    expect(mockOf(ProductRepository).take.mock.calls).toEqual([[{ sku: 'saw', quantity: 10 }]]);
  });
});

it('OrderController orders for the current user, whoever the body names', async () => {
  const { unit, mockOf } = await testUnit(OrderController, { fn: jest.fn });
  mockOf(CurrentUser).requireName.mockReturnValue('ada');
  const items = [{ sku: 'saw', quantity: 1 }];

  await unit.place({ customer: 'bob', items });
  expect(mockOf(OrderService).place).toHaveBeenCalledWith('ada', items);
});
