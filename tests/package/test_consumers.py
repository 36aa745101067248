"""The two usual ways to get scriplus, taken by a project outside the checkout."""

from consumer_project import Consumer
from project import BUILD, CMAKE


class Consumers(Consumer):
    def test_installed_and_then_moved(self):
        self.call(CMAKE, "--install", BUILD, "--prefix", self.work / "first")
        self.check_prefix((self.work / "first").rename(self.work / "moved"))

    def test_fetch_content(self):
        self.check_consumer(f"-DREPOSITORY={self.repository()}",
                            self.work / "build/_deps/scriplus-src/include")
