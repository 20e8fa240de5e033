"""Generation, charging and a binding import limit: time against Clarabel, and memory."""

from benchmarks.communities import sunny
from benchmarks.harness import clarabel, megabytes, require_agreement, service, timed_posts


def main():
    with service() as (url, process):
        (ours,), (answer,) = timed_posts([(url, sunny(100))], 5)
        peer, cost = clarabel(sunny(100), 3)
        require_agreement(answer, cost)
        print(f"Through the day, 100: {ours:.2f} s; Clarabel {peer:.2f} s, {peer / ours:.1f} times")
        (ours,), (answer,) = timed_posts([(url, sunny(1000))], 1)
        print(f"1,000: {ours:.1f} s, {answer['status']}, {megabytes(process):.0f} MB")


if __name__ == "__main__":
    main()
