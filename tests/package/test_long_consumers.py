"""The other ways to get scriplus."""

from consumer_project import Consumer
from project import BUILD, CMAKE, SOURCE


class Consumers(Consumer):
    def test_archive(self):
        self.call(CMAKE.with_name("cpack"), "--config", BUILD / "CPackConfig.cmake",
                  "-B", self.work)
        [archive] = self.work.glob("scriplus-*.tar.gz")
        self.call(CMAKE, "-E", "tar", "xf", archive)
        self.check_prefix(self.work / archive.name.removesuffix(".tar.gz"))

    def test_add_subdirectory(self):
        self.check_consumer(f"-DCHECKOUT={SOURCE}", SOURCE / "include")
