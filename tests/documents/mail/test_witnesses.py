from random import Random

import pytest

from grosz.documents.mail.replies import Reply
from grosz.documents.mail.witnesses import Parcel, Witnesses


@pytest.mark.parametrize("seed", range(20))
async def test_a_quota_that_is_renewed_and_used_up_again_fails_no_mail_whatever_its_code(seed):
    dice, now, left = Random(seed), 0, 0
    witnesses = Witnesses(lambda: now)
    status = dice.choice(["", "5.0.0", "5.7.0", "5.7.1", "5.2.2", "5.4.5", f"5.{dice.choice('457')}.{seed}"])
    reply = Reply.of(dice.choice(["recipient", "message"]), dice.choice([550, 554]), f"{status} No")
    queue = [Parcel(str(n), "price", "seller@example.com", f"{n}@example.org", True) for n in range(60)]

    async def ask(recipient):
        return None if left else reply

    while queue:
        now, left = now + 3600, dice.randint(1, 9)
        for parcel in dice.choices(queue, k=100):
            if parcel in queue and left:
                left -= 1
                witnesses.saw_accepted(parcel)
                queue.remove(parcel)
            elif parcel in queue:
                assert not await witnesses.single_out(parcel, reply, ask)
